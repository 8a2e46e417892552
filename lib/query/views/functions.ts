import type { FunctionInfo } from "../../model/function";
import type { StoredRun } from "../../model/stored-run";
import type { FunctionIndex } from "../../model/units";
import { findFunction } from "../find-function";
import { type FunctionDetail, type LineRow, functionDetail, functionLines } from "../function-detail";
import { type Input, flag, text, whole } from "../input";
import { stats as statsQuery } from "../queries/stats";
import { runQuery } from "../query";
import { SELECTION } from "../selection";
import { type Stats, type StatsRow, sortRows, statsOf } from "../stats";

const MOST_NEIGHBOURS = 200;

export interface FunctionTablePage extends Stats {
  /** Whether the run counted any calls. */
  counted: boolean;
}

/** Neither waiting, nor the recorder, nor Node's loader and timers, which only pass time on. */
function isWorking({ origin, self }: StatsRow): boolean {
  return origin !== "idle" && origin !== "smiley" && (origin !== "node" || self > 0);
}

const TABLE = { ...statsQuery.input, file: text(), package: text(), offset: whole(), working: flag() };

function functionTable(stored: StoredRun, input: Input<typeof TABLE>): FunctionTablePage {
  const { limit, offset = 0, working: hottest, sort = "self", ...options } = input;
  const stats = statsOf(stored, { ...options, sort: hottest ? "self" : sort });
  // The hottest stay the same rows in any order.
  const rows = hottest ? sortRows(stats.functions.filter(isWorking).slice(0, limit), sort) : stats.functions;
  return {
    ...stats,
    rowCount: rows.length,
    functions: rows.slice(offset).slice(0, limit),
    counted: stored.functions().some((fn) => fn.counted),
  };
}

export interface FunctionPage extends FunctionDetail {
  fn: FunctionIndex;
  info: FunctionInfo;
  /** Before the lists were cut. */
  callerCount: number;
  calleeCount: number;
  lines: LineRow[];
  hasSource: boolean;
}

/** Numbers hold only within a run, so a link from another run gives the name, file and line. */
const PAGE = { ...SELECTION, fn: whole(), name: text(), file: text(), line: whole() };

function functionPage(stored: StoredRun, input: Input<typeof PAGE>): FunctionPage {
  const { name = "", file, line, fn = findFunction(stored, name, { file, line }), ...selection } = input;
  const { callers, callees, ...detail } = functionDetail(stored, fn, selection);
  const info = stored.functions()[fn];
  const hasSource = stored.files().some(({ path }) => path === info.file);
  return {
    ...detail,
    fn,
    info,
    callers: callers.slice(0, MOST_NEIGHBOURS),
    callees: callees.slice(0, MOST_NEIGHBOURS),
    callerCount: callers.length,
    calleeCount: callees.length,
    // With source, the view of that source brings the lines.
    lines: hasSource && info.line !== null ? [] : functionLines(stored, fn, selection.thread),
    hasSource,
  };
}

export const FUNCTION_VIEWS = {
  functions: runQuery({ input: TABLE, read: functionTable }),
  function: runQuery({ input: PAGE, read: functionPage }),
};
