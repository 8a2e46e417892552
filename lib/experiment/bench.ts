import { type Sides, mapSides } from "../analysis/compare/basis";
import type { Plan } from "../analysis/compare/plans";
import { ADVISED_RUNS, type MeasuredOverall } from "../analysis/compare/types";
import { SmileyError } from "../model/errors";
import type { RunId } from "../model/units";
import {
  type Comparison,
  type OpenComparison,
  comparisonJson,
  openComparison,
} from "../query/compare/comparison";
import type { Database } from "../store/database";
import { type Contender, Lab } from "./lab";
import { type ExperimentOptions, checkExperiment, withWhatIsJudged } from "./options";
import { Pairs, randomOrder } from "./pairs";
import { rehearse } from "./rehearse";
import { programOf } from "./shell";
import { DEFAULT_MAX_TIME, Deadline, isPreciseEnough, precisionOf } from "./stopping";
import { Tally } from "./tally";

export interface BenchOptions extends ExperimentOptions {
  /** Default, with `baseRef`: the head's. */
  base?: string;
  /** The git revision in which the base runs. */
  baseRef?: string;
  /** For each side. Default: 10. With `precision`, the least. */
  runs?: number;
  /** A percentage. Records pairs, at once where that is sound, until the interval is within ± this much. */
  precision?: number;
  /** Called before each step. */
  onProgress?(progress: BenchProgress): void;
}

export interface BenchProgress {
  step: "checkout" | "setup" | "warmup" | "run";
  /** Of the warm-ups or the runs, counting both sides. With `precision` the total is a guess, which changes. */
  done: number;
  total: number;
  /** Only with `precision`. */
  plan?: Plan;
  soFar?: MeasuredOverall;
}

/**
 * Records two commands, then compares them. Aborting `signal` cleans up and rejects; the runs recorded until
 * then stay in the database, labelled `NAME-base` and `NAME-head`.
 */
export async function bench(database: Database, options: BenchOptions): Promise<Comparison> {
  return comparisonJson((await benchAndOpen(database, options)).comparison);
}

export function checkBenchOptions(options: BenchOptions): void {
  const { base, head, baseRef, setup } = options;
  if (base === undefined && baseRef === undefined)
    throw new SmileyError('Say what to compare with: --base "COMMAND" or --base-ref REVISION.', "usage");
  if (setup !== undefined && baseRef === undefined)
    throw new SmileyError("--setup prepares the checkout of --base-ref. Give that too.", "usage");
  checkExperiment(options);
  programOf(base ?? head);
}

export async function benchAndOpen(database: Database, given: BenchOptions): Promise<OpenComparison> {
  const options = withWhatIsJudged(given);
  checkBenchOptions(options);
  const lab = new Lab(options);
  try {
    const { head, base = head, baseRef, label = `bench-${lab.id}`, precision, onProgress } = options;
    const worktree =
      baseRef === undefined
        ? null
        : await lab.checkOut(baseRef, (step) => onProgress?.({ step, done: 0, total: 1 }));
    const sides = mapSides({ base, head }, (line, side): Contender => {
      const place = side === "base" && worktree ? { cwd: worktree.cwd, revision: baseRef } : { cwd: lab.cwd };
      return { title: `The ${side} command`, line, label: `${label}-${side}`, ...place };
    });
    const record = precision === undefined ? recordInTurns : recordUntilPrecise;
    const ids = await record(lab, sides, database, options);
    const opened = database.snapshot(() => {
      const runs = mapSides(ids, (side, name) => ({
        name: sides[name].label,
        runs: side.map((id) => database.open(id)),
      }));
      return openComparison(runs.base, runs.head, { measure: options.measure });
    });
    for (const warnings of new Set([opened, opened.leading()].map(({ comparison }) => comparison.warnings)))
      warnings.push(...shortfall(opened.comparison.overall, ids.base.length, options));
    return opened;
  } finally {
    lab.close();
  }
}

function shortfall(
  overall: MeasuredOverall,
  done: number,
  { precision, runs = ADVISED_RUNS }: BenchOptions,
): string[] {
  if (precision === undefined)
    return done < runs ? [`--max-time was up after ${done} of ${runs} runs a side.`] : [];
  const reached = precisionOf(overall);
  if (reached !== null && reached <= precision) return [];
  const how = reached === null ? "before there was an interval" : `at ±${reached.toFixed(1)}%`;
  return [`--max-time was up ${how}, short of the ±${precision}% that was asked for.`];
}

async function warmUp(
  lab: Lab,
  sides: Sides<Contender>,
  rounds: number,
  { onProgress }: BenchOptions,
): Promise<void> {
  for (let round = 0; round < rounds; round++)
    for (const [turn, side] of randomOrder().entries()) {
      onProgress?.({ step: "warmup", done: 2 * round + turn, total: 2 * rounds });
      await lab.recordWell(sides[side]);
    }
}

/** Taking turns spreads the machine's drift over both sides. */
async function recordInTurns(
  lab: Lab,
  sides: Sides<Contender>,
  database: Database,
  options: BenchOptions,
): Promise<Sides<RunId[]>> {
  const { runs = ADVISED_RUNS, warmup = 1, maxTime = Infinity, onProgress } = options;
  const deadline = new Deadline(maxTime);
  await warmUp(lab, sides, warmup, options);
  const ids: Sides<RunId[]> = { base: [], head: [] };
  for (let round = 0; round < runs && deadline.allowsAnother(); round++)
    for (const [turn, side] of randomOrder().entries()) {
      onProgress?.({ step: "run", done: 2 * round + turn, total: 2 * runs });
      ids[side].push((await lab.recordWell(sides[side], { database })).id);
    }
  return ids;
}

async function recordUntilPrecise(
  lab: Lab,
  sides: Sides<Contender>,
  database: Database,
  options: BenchOptions,
): Promise<Sides<RunId[]>> {
  const { precision = 1, runs, warmup = 1, maxTime = DEFAULT_MAX_TIME, onProgress } = options;
  const deadline = new Deadline(maxTime);
  onProgress?.({ step: "warmup", done: 0, total: 2 });
  const pairs = await Pairs.planned(lab, [await rehearse(lab, sides.base), await rehearse(lab, sides.head)]);
  await warmUp(lab, sides, warmup - 1, options);

  let [tally, plan] = [new Tally(options), pairs.plan];
  while (!isPreciseEnough(tally.results, precision, runs) && deadline.allowsAnother()) {
    const [done, soFar] = [tally.results.length, tally.results.at(-1)];
    const total = Math.min(pairsNeeded(done, soFar, precision), done + deadline.roundsLeft());
    onProgress?.({ step: "run", done: 2 * done, total: 2 * Math.max(total, done + 1), plan, soFar });
    const pair = await pairs.next(sides, database);
    if ("failed" in pair) throw pair.failure;
    if (pairs.plan !== plan) {
      // The sides disturb each other, and may have done so before.
      for (const id of [...tally.ids.base, ...tally.ids.head]) database.relabel(id, null);
      [tally, plan] = [new Tally(options), pairs.plan];
    }
    tally.add(mapSides(pair.ids, (id) => database.open(id)));
  }
  return tally.ids;
}

/** An interval narrows with the root of the number of pairs. */
function pairsNeeded(done: number, soFar: MeasuredOverall | undefined, precision: number): number {
  return (
    Math.ceil(done * ((soFar ? (precisionOf(soFar) ?? Infinity) : Infinity) / precision) ** 2) || Infinity
  );
}
