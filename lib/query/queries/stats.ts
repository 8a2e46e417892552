import { SmileyError } from "../../model/errors";
import { FUNCTION, findFunction } from "../find-function";
import {
  type FunctionDetail,
  type LineRow,
  type Neighbour,
  functionDetail,
  functionLines,
} from "../function-detail";
import { choice, flag, text, whole } from "../input";
import { type RunQuery, runQuery } from "../query";
import { SELECTION, WHOLE_RUN } from "../selection";
import { GROUPINGS, SORTS, rowMatcher, sortRows, statsOf } from "../stats";

const ROWS = {
  sort: choice(SORTS, "the order of rows (default: self)", "column"),
  limit: whole(1, "how many rows", "rows"),
  filter: text("only rows whose name, file or package holds this text"),
  own: flag("only the project's own code"),
};

export const stats = runQuery({
  about: "Show where the time went. Self is time in a function's own code; total includes what it called.",
  input: { ...ROWS, by: choice(GROUPINGS, "what a row is (default: function)", "unit"), ...SELECTION },
  read: (stored, options) => statsOf(stored, options),
});

type FunctionSummary = Omit<FunctionDetail, "callers" | "callees">;

export interface Neighbours extends FunctionSummary {
  rowCount: number;
  functions: Neighbour[];
}

const NEIGHBOURS = { function: FUNCTION, ...ROWS, ...SELECTION };

function neighbours(side: "callers" | "callees", about: string): RunQuery<typeof NEIGHBOURS, Neighbours> {
  return runQuery({
    about,
    input: NEIGHBOURS,
    read(stored, options) {
      const detail = functionDetail(stored, findFunction(stored, options.function), options);
      const { callers: _, callees: __, ...summary } = detail;
      const matching = detail[side].filter(rowMatcher(options));
      const functions = (options.sort ? sortRows(matching, options.sort) : matching).slice(0, options.limit);
      return { ...summary, rowCount: matching.length, functions };
    },
  });
}

export const callers = neighbours("callers", "Show who called a function, by time.");
export const callees = neighbours("callees", "Show what a function called, by time.");

export const lines = runQuery({
  about: "Show a function's self time, line by line.",
  input: { function: FUNCTION, limit: whole(1, "only this many of the hottest lines", "rows"), ...WHOLE_RUN },
  read(stored, options): FunctionSummary & { lines: LineRow[] } {
    if (stored.measure.name !== "busy")
      throw new SmileyError(`Only busy time is known by line, and this is ${stored.measure.name}.`, "usage");
    const fn = findFunction(stored, options.function);
    const { callers: _, callees: __, ...summary } = functionDetail(stored, fn, options);
    const sampled = functionLines(stored, fn, options.thread);
    const hottest = new Set(sampled.toSorted((a, b) => b.selfMs - a.selfMs).slice(0, options.limit));
    return { ...summary, lines: sampled.filter((line) => hottest.has(line)) };
  },
});
