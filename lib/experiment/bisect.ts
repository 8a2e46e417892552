import { type Sides, mapSides } from "../analysis/compare/basis";
import type { Plan } from "../analysis/compare/plans";
import type { Verdict } from "../analysis/compare/types";
import { SmileyError } from "../model/errors";
import {
  type Comparison,
  type OpenComparison,
  comparisonJson,
  openComparison,
} from "../query/compare/comparison";
import type { Database } from "../store/database";
import { type BisectProgress, CommitScales } from "./commit-scales";
import { Lab } from "./lab";
import { type ExperimentOptions, checkExperiment, withWhatIsJudged } from "./options";
import type { CommitFacts, Repository } from "./repository";
import { type Attempt, type Finding, Search } from "./search";

export interface BisectOptions extends ExperimentOptions {
  /** A revision that is fast. */
  good: string;
  /** A later one that is slow. Default: `HEAD`. */
  bad?: string;
  /** Judge this function's total, not the whole run: a name (`Parser.parse`) or a place (`lib/parser.js:12`). */
  function?: string;
  /** The most pairs for one decision. Default: 40. */
  runs?: number;
  /** A percentage. Ends that are known to differ by less count as the same. Default: 2. */
  precision?: number;
  onProgress?(progress: BisectProgress): void;
}

export interface Culprit extends CommitFacts {
  /** The merge that brought it in, if it was made on another branch. */
  mergedBy: string | null;
  /** Whether the judged function never ran in its parent, so that it may only have been renamed. */
  isFunctionNew: boolean;
}

export interface Bisection {
  /** The full hash of the commit that made it slower, if that was confirmed against its parent. */
  commit: string | null;
  /** That commit ÷ its parent. */
  ratio: number | null;
  outcome: Finding["outcome"];
  /** Where no commit was found, those that it may be, oldest first. */
  suspects: string[];
  /** The bad end ÷ the good end. */
  overallRatio: number | null;
  /** In order. `ratio` is against the good end, and a commit that is as fast as that is `unclear`. */
  tried: {
    commit: string;
    verdict: Verdict | "skipped";
    ratio: number | null;
    pairs: number;
    problem: string | null;
  }[];
  plan: Plan;
  culprit: Culprit | null;
  /** Of the parent with the commit. Only these runs are stored. */
  comparison: Comparison | null;
}

export const MOST_PAIRS = 40;
export const LEAST_SLOWDOWN = 2;
/** A whole run is confirmed sooner than its functions get verdicts. */
const PAIRS_TO_EXPLAIN = 8;

/** Finds the commit that made a command slower. It works in temporary checkouts, and never in the user's own. */
export async function bisect(database: Database, options: BisectOptions): Promise<Bisection> {
  return (await bisectAndOpen(database, options)).bisection;
}

export function checkBisectOptions(options: BisectOptions): void {
  if (typeof options.good !== "string")
    throw new SmileyError("Name a revision that is fast: --good REVISION.", "usage");
  checkExperiment(options);
}

function lineBetween(repository: Repository, { good, bad = "HEAD" }: BisectOptions): string[] {
  const [from, to] = [good, bad].map((revision) => repository.commitOf(revision));
  if (from === to)
    throw new SmileyError(
      `${good} and ${bad} are the same commit. Only committed changes are searched.`,
      "usage",
    );
  const line = repository.lineBetween(from, to);
  if (line === null)
    throw new SmileyError(
      `${good} is not an ancestor of ${bad}. Give the older revision as --good.`,
      "usage",
    );
  return line;
}

export async function bisectAndOpen(
  database: Database,
  given: BisectOptions,
): Promise<{ bisection: Bisection; opened: OpenComparison | null }> {
  const options = withWhatIsJudged(given);
  checkBisectOptions(options);
  const lab = new Lab(options);
  let scales: CommitScales | undefined;
  try {
    const { repository } = lab;
    const line = lineBetween(repository, options);
    scales = new CommitScales(lab, database, options);
    const plan = await scales.prepareEnds(line[0], line.at(-1)!);
    const { runs: mostPairs = MOST_PAIRS, precision = LEAST_SLOWDOWN } = options;
    const search = new Search(scales, { mostPairs, leastRatio: 1 + precision / 100 }, (attempt) =>
      options.onProgress?.({ step: "judged", attempt, problem: scales!.problems.get(attempt.commit) }),
    );
    const { outcome, suspects, ...found } = await searchThroughMerges(search, line, repository);
    const ends = outcome === "found" ? { base: found.parent, head: suspects[0] } : null;
    const opened = ends && (await explain(scales, ends, database, options));
    const confirmation = search.attempts.findLast(
      ({ stage, commit }) => stage === "confirm" && commit === ends?.head,
    );
    return {
      opened,
      bisection: {
        commit: ends?.head ?? null,
        ratio:
          opened && (options.function === undefined ? opened.comparison.overall.ratio : confirmation!.ratio),
        outcome,
        suspects: ends ? [] : suspects,
        overallRatio: search.attempts[0]?.ratio ?? null,
        tried: firstOfEach(search.attempts).map(({ commit, verdict, ratio, pairs }) => {
          return { commit, verdict, ratio, pairs, problem: scales!.problems.get(commit) ?? null };
        }),
        plan: { name: plan().name, description: plan().description },
        culprit: ends && {
          ...repository.factsOf(ends.head, ends.base),
          mergedBy: found.mergedBy,
          isFunctionNew: options.function !== undefined && !scales.withFunction.has(ends.base),
        },
        comparison: opened && comparisonJson(opened.comparison),
      },
    };
  } finally {
    scales?.close();
    lab.close();
  }
}

function firstOfEach(attempts: Attempt[]): Attempt[] {
  return attempts.filter(
    ({ commit }, index) => attempts.findIndex((each) => each.commit === commit) === index,
  );
}

/** A branch may have forked before the good end, so its commits are held against its own start. */
async function searchThroughMerges(
  search: Search,
  line: string[],
  repository: Repository,
): Promise<Finding & { parent: string; mergedBy: string | null }> {
  const finding = await search.run(line);
  const [commit] = finding.suspects;
  const whole = { ...finding, parent: line[line.indexOf(commit) - 1], mergedBy: null };
  if (finding.outcome !== "found") return whole;
  for (const tip of repository.parentsOf(commit).filter((parent) => parent !== whole.parent)) {
    const branch = repository.firstParents(whole.parent, tip);
    const [start] = branch.length === 0 ? [] : repository.parentsOf(branch[0]);
    const inner =
      start === undefined ? null : await searchThroughMerges(search, [start, ...branch], repository);
    if (inner?.outcome === "found") return { ...inner, mergedBy: commit };
  }
  return whole;
}

async function explain(
  scales: CommitScales,
  ends: Sides<string>,
  database: Database,
  { measure }: BisectOptions,
): Promise<OpenComparison> {
  const kept = scales.confirmation(ends.head);
  const isReady = (await scales.prepare(ends.base)) && (await scales.prepare(ends.head));
  while (isReady && kept.base.length < PAIRS_TO_EXPLAIN && !scales.isTimeUp())
    if ((await scales.weigh(ends.base, ends.head, "confirm")) === null) break;
  return database.snapshot(() => {
    const { base, head } = mapSides(kept, (ids, side) => ({
      name: scales.labelOf(ends[side]),
      runs: ids.map((id) => database.open(id)),
    }));
    return openComparison(base, head, { measure });
  });
}
