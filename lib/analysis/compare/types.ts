import type { Origin } from "../../model/function";
import type { Measure, MeasureName } from "../../model/measure";
import type { Run } from "../../model/run";
import type { Amount, FunctionIndex, Milliseconds, RunId } from "../../model/units";
import type { Basis, Sides } from "./basis";
import type { Plan } from "./plans";

/** Each side needs this many runs before its noise can be judged. */
export const LEAST_RUNS = 3;
/** Enough to find modest changes on an ordinary machine. */
export const ADVISED_RUNS = 10;
/** Of the overall interval. With the functions' own risk, identical code errs in under 1 comparison in 20. */
export const CONFIDENCE = 0.99;

/** What whole runs are compared by. `calls` is the sum of all counted calls. */
export type GaugeName = MeasureName | "calls";

/** In bytes and calls, `slower` means more and `faster` less. */
export type Verdict = "slower" | "faster" | "unclear" | "too-few-runs";

export interface Overall {
  verdict: Verdict;
  /** `head` ÷ `base`. Where one is nothing, a sample or a call is added to both. */
  ratio: number;
  interval: [number, number] | null;
  /** A typical run's sum: the geometric mean, with far outliers pulled in. */
  baseMs: Milliseconds;
  headMs: Milliseconds;
  /** Runs a side that would give a verdict, or a tight interval. Null if no more are needed. */
  runsNeeded: number | null;
}

/** `baseMs` and `headMs` are only there in a measure of time. */
export interface MeasuredOverall extends Overall {
  base: Amount;
  head: Amount;
}

/** One side of a comparison. */
export interface RunGroup {
  /** What the user called it. */
  name: string;
  runs: Run[];
  /** For each run: what is neither idle nor smiley's own. */
  net: Amount[];
  /** Means per run. */
  idle: Amount;
  smiley: Amount;
  /** What each run's own amounts are multiplied by, in a mean. */
  weights: number[];
}

/** One function on one side. Single figures are means per run. */
export interface FunctionSide {
  calls: number | null;
  self: Amount;
  total: Amount;
  selfByRun: Amount[];
  /** The newest run of the side in which it ran. */
  seenIn: { run: RunId; fn: FunctionIndex };
}

export interface FunctionChange {
  /** In the table that the matched runs share. */
  fn: FunctionIndex;
  name: string;
  file: string | null;
  line: number | null;
  origin: Origin;
  /** Null where it was neither sampled nor called. */
  base: FunctionSide | null;
  head: FunctionSide | null;
  /** On self time, so that a slow function's callers are not blamed with it. */
  verdict: Verdict;
  /** Of mean self time. */
  change: Amount;
  /** Set only where its absence from one side cannot be the luck of sampling. */
  presence: "new" | "gone" | null;
  /** Whether it was counted on both sides, and every run of one side called it more than any of the other. */
  callsChanged: boolean;
  /** Whether its self time only moved to or from a caller or its callees, as when V8 inlines differently. */
  shifted: boolean;
  /** Such as "called 3× as often" or "each call 3× slower". */
  explanation: string | null;
}

export interface FunctionComparison {
  measure: Measure;
  base: RunGroup;
  head: RunGroup;
  /** What one sample stands for, on the coarser side. */
  perSample: Amount;
  warnings: string[];
  /** By the size of `change`, largest first. */
  functions: FunctionChange[];
}

/** One route on one side, over all its runs. Times are of one request, and the last three add up to `meanMs`. */
export interface RouteSide {
  count: number;
  errors: number;
  meanMs: Milliseconds;
  p50Ms: Milliseconds;
  p95Ms: Milliseconds;
  p99Ms: Milliseconds;
  runningMs: Milliseconds;
  waitingMs: Milliseconds;
  blockedMs: Milliseconds;
}

export interface RouteVerdict extends Pick<Overall, "verdict" | "interval"> {
  /** Null where only one side has the route. */
  ratio: number | null;
}

/** Its own verdict is on the mean latency. */
export interface RouteChange extends RouteVerdict {
  route: string;
  base: RouteSide | null;
  head: RouteSide | null;
  /** On the time that the route's own code ran. */
  running: RouteVerdict;
}

/** What is said of the runs as wholes. */
export interface Summary {
  /** What every amount of the comparison is for one of. */
  per: Basis["per"];
  /** Set where the runs are judged as pairs. */
  plan: Plan | null;
  /** Each that both sides hold. */
  measures: Partial<Record<GaugeName, MeasuredOverall>>;
  byRun: Partial<Record<GaugeName, Sides<Amount[]>>>;
  /** Empty unless both sides followed requests. */
  routes: RouteChange[];
  /** What a report starts with. */
  lead: GaugeName;
}

export interface DetailedComparison extends FunctionComparison, Summary {
  /** In `measure`. */
  overall: MeasuredOverall;
}
