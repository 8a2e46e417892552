import type { Site, SiteIndex } from "./sites";
import type { Call, Change, TraceFrame, TraceStep, Value } from "./step";

export interface StackEntry {
  call: Call;
  /** Where the call is, or is waiting. */
  site: Site;
  /** In the order in which they first had a value. */
  locals: Map<string, Value>;
}

function apply(locals: Map<string, Value> | undefined, changes: readonly Change[]): void {
  for (const { name, value } of changes) {
    if (value === null) locals?.delete(name);
    else locals?.set(name, value);
  }
}

/** The calls on the stack after `step`, innermost first. `steps` are those of its chunk. */
export function stackAt(steps: readonly TraceStep[], step: TraceStep, sites: SiteIndex): StackEntry[] {
  const stack: StackEntry[] = [];
  let site: Site | null = step.site;
  for (let frame: TraceFrame | null = step.frame; frame && site; site = frame.belowSite, frame = frame.below)
    stack.push({ call: frame.call, site, locals: new Map() });
  const localsOf = new Map(stack.map(({ call, locals }) => [call.id, locals]));
  for (const { call, locals } of stack) apply(locals, call.restored);
  for (const { seq, frame, changes } of steps) {
    if (seq > step.seq) break;
    if (frame !== null) apply(localsOf.get(frame.call.id), changes);
  }
  const hidden = new Map<Site, Set<string>>();
  for (const { site: at, locals } of stack) {
    if (!hidden.has(at)) hidden.set(at, sites.outOfScope(at));
    for (const name of hidden.get(at)!) locals.delete(name);
  }
  return stack;
}
