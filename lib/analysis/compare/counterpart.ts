import type { FunctionInfo } from "../../model/function";
import type { StoredRun } from "../../model/stored-run";
import type { FunctionIndex } from "../../model/units";
import { groupBy } from "./group-by";
import { matchRuns } from "./matched-runs";

/** The share of a file's functions that must stand where they stood, for its text to count as the same. */
const SAME_LAYOUT = 0.9;

/** One function of one run. */
export interface Anchor {
  stored: StoredRun;
  fn: FunctionIndex;
}

function placeOf({ name, line, column }: FunctionInfo): string {
  return `${line}:${column}:${name}`;
}

/** The same function in another run, as a comparison would match it. Null if that run lacks it. */
export function counterpart({ stored, fn }: Anchor, other: StoredRun): FunctionIndex | null {
  if (other.run.id === stored.run.id) return fn;
  const [ours, theirs] = [stored.functions(), other.functions()];
  const wanted = ours[fn];
  const inFile = (functions: FunctionInfo[]): FunctionInfo[] =>
    functions.filter(({ file }) => file === wanted.file);
  const found = sameLayout(inFile(ours), inFile(theirs))
    ? theirs.findIndex((each) => each.file === wanted.file && placeOf(each) === placeOf(wanted))
    : matchedIndex({ stored, fn }, other);
  return found === -1 ? null : found;
}

function matchedIndex({ stored, fn }: Anchor, other: StoredRun): number {
  const { base, head } = matchRuns([other], [stored]);
  return base[0].shared.indexOf(head[0].shared[fn]);
}

/**
 * An imported profile has no source, and lists only the functions that were sampled. Where those stand in the
 * same places, a namesake elsewhere in the file is another function, however much it resembles the missing one.
 */
function sameLayout(ours: FunctionInfo[], theirs: FunctionInfo[]): boolean {
  if ([...ours, ...theirs].some(({ textHash }) => textHash !== null)) return false;
  const [a, b] = [ours, theirs].map((functions) => groupBy(functions, ({ name }) => name));
  const hasMoved = ([name, [only, another]]: [string, FunctionInfo[]]): boolean =>
    name !== "" && !another && b.get(name)?.length === 1 && placeOf(b.get(name)![0]) !== placeOf(only);
  if ([...a].some(hasMoved)) return false;
  const places = new Set(ours.map(placeOf));
  const shared = theirs.filter((each) => places.has(placeOf(each))).length;
  return shared > 0 && shared >= SAME_LAYOUT * Math.min(ours.length, theirs.length);
}
