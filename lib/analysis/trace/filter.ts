import type { FunctionInfo } from "../../model/function";
import { folded } from "../../model/matching";
import type { TraceChunkInfo } from "../../model/trace";
import { OP } from "../../model/trace-format";
import type { SiteIndex } from "./sites";
import { type TraceFrame, type TraceStep, endsCall } from "./step";
import { holdsOp, summaryOf } from "./summary";
import { withoutVersion } from "../../model/versions";

/** A step must pass all that are given. */
export interface StepFilter {
  /** A qualified name, or its last parts: `parse` finds `Parser.parse`. */
  function?: string;
  /** A path, or its last parts: `cart.js` finds `lib/cart.js`. */
  file?: string;
  /** One call, by the `seq` of its `call` step, with the calls that it makes. */
  call?: number;
  /** Only the steps where calls start and end, and gaps. */
  calls?: boolean;
  exceptions?: boolean;
  /** Part of a value, or of `name = value`, in any case. */
  search?: string;
}

/** What stepping and examples need besides. */
export interface StepQuery extends StepFilter {
  /** Leaves out the calls that `call` makes. */
  alone?: boolean;
  only?: "starts" | "ends";
  /** Tells namesakes in one file apart. */
  definedAt?: Pick<FunctionInfo, "line" | "column">;
  /** Whether `function` and `file` must be given in full. */
  exact?: { function?: boolean; file?: boolean };
}

const mask = (...ops: number[]): number => ops.reduce((bits, op) => bits | (1 << op), 0);
const CALL_OPS = mask(OP.call, OP.return, OP.unwound, OP.gap);
const EXCEPTION_OPS = mask(OP.thrown, OP.unwound, OP.caught, OP.uncaught);

export function isNamed(fn: FunctionInfo, name: string): boolean {
  return fn.name === name || fn.name.endsWith(`.${name}`);
}

export function isInFile(fn: FunctionInfo, file: string): boolean {
  const paths = fn.file === null ? [] : [fn.file, withoutVersion(fn.file)];
  return paths.some((path) => path === file || path.endsWith(`/${file}`));
}

/** Finds this function and no namesake. */
export function onlyFunction(fn: FunctionInfo): StepQuery {
  return { function: fn.name, file: fn.file ?? "", definedAt: fn, exact: { function: true, file: true } };
}

export function hasGaps(chunk: TraceChunkInfo): boolean {
  return holdsOp(chunk, OP.gap);
}

/** Applies a query to steps, and to summaries so that most chunks need not be opened. */
export class StepMatcher {
  private readonly search: string | undefined;
  private readonly inCall = new WeakMap<TraceFrame, boolean>();

  constructor(private readonly query: StepQuery) {
    this.search = query.search === undefined ? undefined : folded(query.search);
  }

  matches(step: TraceStep): boolean {
    const { calls, exceptions, only } = this.query;
    if (only && !(only === "starts" ? step.event === "call" : endsCall(step))) return false;
    if (exceptions && step.event !== "exception") return false;
    if (calls && step.event !== "call" && step.event !== "gap" && !endsCall(step)) return false;
    return this.acceptsFunction(step.site.fn) && this.isInCall(step) && this.holdsText(step);
  }

  /** `callIsOpen` says that the followed call may be on the stack throughout, without a step of its own. */
  mayMatch(chunk: TraceChunkInfo, sites: SiteIndex, callIsOpen: boolean): boolean {
    const { calls, exceptions, call, alone } = this.query;
    const summary = summaryOf(chunk);
    if ((exceptions && !(summary.ops & EXCEPTION_OPS)) || (calls && !(summary.ops & CALL_OPS))) return false;
    if (call !== undefined && call >= chunk.firstSeq + chunk.events) return false;
    if (call !== undefined && call < chunk.firstSeq && (alone || !callIsOpen)) {
      const [lowest, highest] = summary.earlierCalls;
      if (call < lowest || call > highest) return false;
    }
    return summary.sites.some((site) => this.acceptsFunction(sites.get(site).fn));
  }

  isInCall({ frame }: TraceStep): boolean {
    const { call, alone } = this.query;
    if (call === undefined || frame?.call.id === call) return true;
    if (alone) return false;
    const unknown: TraceFrame[] = [];
    let outer = frame;
    for (; outer !== null && outer.call.id !== call && !this.inCall.has(outer); outer = outer.below)
      unknown.push(outer);
    const inside = outer !== null && (this.inCall.get(outer) ?? true);
    for (const each of unknown) this.inCall.set(each, inside);
    return inside;
  }

  acceptsFunction(fn: FunctionInfo): boolean {
    const { function: name, file, definedAt, exact } = this.query;
    if ((exact?.function && fn.name !== name) || (exact?.file && fn.file !== file)) return false;
    if (definedAt && (fn.line !== definedAt.line || fn.column !== definedAt.column)) return false;
    return (name === undefined || isNamed(fn, name)) && (file === undefined || isInFile(fn, file));
  }

  private holdsText({ changes, value }: TraceStep): boolean {
    const { search } = this;
    if (search === undefined || (value && folded(value.text).includes(search))) return true;
    const withNames = search.includes("=");
    return changes.some(
      (change) =>
        change.value !== null &&
        folded(withNames ? `${change.name} = ${change.value.text}` : change.value.text).includes(search),
    );
  }
}
