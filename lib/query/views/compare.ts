import { differentialFlame } from "../../analysis/compare/flame";
import { groupBy } from "../../analysis/compare/group-by";
import type { DetailedComparison, FunctionChange } from "../../analysis/compare/types";
import { flameGraph } from "../../analysis/flame/graph";
import type { FlameProfile } from "../../analysis/flame/types";
import { functionSearch } from "../../model/matching";
import type { Run } from "../../model/run";
import type { RunLibrary } from "../../model/stored-run";
import { type MeasuredComparison, namedRuns, openComparison } from "../compare/comparison";
import { historyFrom } from "../compare/history";
import { findings, leadingRows } from "../compare/presentation";
import { FLAME_REQUEST } from "../flame";
import { type Input, required, text, whole } from "../input";
import { compare } from "../queries/compare";
import { query, runQuery } from "../query";
import { lastResult } from "../remember";

const RUNS_OFFERED = 100;
const FINDINGS_SHOWN = 12;

export interface CompareChoices {
  /** Both with the newest first. */
  labels: { label: string; runs: number }[];
  runs: Run[];
}

export interface ComparePage extends DetailedComparison {
  findings: FunctionChange[];
  /** How many functions fit the filter, whatever the limit. */
  functionCount: number;
}

interface Remembered extends MeasuredComparison {
  flame?: FlameProfile;
}

const lastComparison = lastResult<Remembered>();

/** Each zoom and search asks again, and reading every run's samples is the slow part. */
function comparisonFor(library: RunLibrary, input: Input<typeof compare.input>): Remembered {
  const [base, head] = [input.base, input.head].map((side) => namedRuns(library, side));
  const key = [base.name, ...base.runs, head.name, ...head.runs, input.measure, input.since, input.until];
  return lastComparison(base.runs[0], key, () => openComparison(base, head, input).leading());
}

function choicesView(library: RunLibrary): CompareChoices {
  const runs = library.runs();
  const labels = [...groupBy(runs, ({ label }) => label)].flatMap(([label, group]) =>
    label === null ? [] : [{ label, runs: group.length }],
  );
  return { labels, runs: runs.slice(0, RUNS_OFFERED) };
}

/** As the flame graph searches: by file only where no name in it fits. */
function matchingRows(rows: FunctionChange[], filter: string | undefined): FunctionChange[] {
  const search = functionSearch(filter);
  if (search === null) return rows;
  const named = rows.filter(search.byName);
  const isDrawn = ({ base, head }: FunctionChange): boolean => Boolean(base?.total || head?.total);
  return named.some(isDrawn) ? named : rows.filter((row) => search.byName(row) || search.byFile(row));
}

const PAGE = { ...compare.input, filter: text(), limit: whole(1) };

function compareView(library: RunLibrary, input: Input<typeof PAGE>): ComparePage {
  const { comparison } = comparisonFor(library, input);
  const fitting = matchingRows(comparison.functions, input.filter);
  return {
    ...comparison,
    findings: findings(comparison).slice(0, FINDINGS_SHOWN),
    functions: leadingRows({ ...comparison, functions: fitting }, input.limit ?? fitting.length),
    functionCount: fitting.length,
  };
}

export const COMPARE_VIEWS = {
  "compare-choices": query({ input: {}, answer: choicesView }),
  compare: query({ input: PAGE, answer: compareView }),
  "compare-flame": query({
    input: { ...compare.input, ...FLAME_REQUEST },
    answer(library, input) {
      const opened = comparisonFor(library, input);
      opened.flame ??= differentialFlame(opened.matched, opened.comparison);
      const graph = flameGraph(opened.flame, input);
      for (const { fn, base, head } of opened.comparison.functions)
        if (fn in graph.functions)
          graph.functions[fn] = { ...graph.functions[fn], seenIn: (head ?? base)?.seenIn };
      return graph;
    },
  }),
  history: runQuery({
    input: { fn: required(whole()), limit: whole(1), measure: compare.input.measure },
    read: (stored, { fn, ...options }, library) => historyFrom(library, stored, fn, options),
  }),
};
