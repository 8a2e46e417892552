import type { FunctionInfo, Origin } from "../model/function";
import type { Run } from "../model/run";

/** The columns of `runs`, under the model's names. */
export const RUN_COLUMNS = `run AS number, function_count AS functionCount, node_count AS nodeCount,
  id, label, command, started_at AS startedAt, duration_ms AS durationMs, mode, engine, status,
  exit_code AS exitCode, signal, error_message AS errorMessage, error_stack AS errorStack, cwd, root,
  interval_us AS intervalUs, node_version AS nodeVersion, smiley_version AS smileyVersion, host,
  cpu_model AS cpuModel, git_commit AS gitCommit, git_dirty AS gitDirty, time_ordered AS timeOrdered,
  captured`;

/** How other tables name a run, and how far it had grown when this was read. */
export interface RunExtent {
  number: number;
  functionCount: number;
  nodeCount: number;
}

export interface RunRow
  extends RunExtent, Omit<Run, "command" | "captured" | "error" | "gitDirty" | "timeOrdered"> {
  command: string;
  captured: string | null;
  errorMessage: string | null;
  errorStack: string | null;
  gitDirty: number | null;
  timeOrdered: number;
}

export function runFromRow(row: RunRow): Run {
  const { number: _, functionCount: __, nodeCount: ___, errorMessage, errorStack, ...rest } = row;
  return {
    ...rest,
    command: JSON.parse(row.command) as string[],
    captured: row.captured === null ? undefined : (JSON.parse(row.captured) as Run["captured"]),
    error: errorMessage === null ? null : { message: errorMessage, stack: errorStack },
    gitDirty: row.gitDirty === null ? null : row.gitDirty === 1,
    timeOrdered: row.timeOrdered === 1,
  };
}

export const FUNCTION_COLUMNS = `name, file, line, col, end_line, origin, package, text_hash,
  generated_file, generated_line, generated_col, counted`;

type Text = string | null;
type Whole = number | null;
/** In the order of `FUNCTION_COLUMNS`. */
export type FunctionRow = [string, Text, Whole, Whole, Whole, Origin, Text, Text, Text, Whole, Whole, number];

export function functionToRow(fn: FunctionInfo): FunctionRow {
  const { name, file, line, column, endLine, origin, textHash, generated } = fn;
  const place = [generated?.file ?? null, generated?.line ?? null, generated?.column ?? null] as const;
  return [name, file, line, column, endLine, origin, fn.package, textHash, ...place, Number(fn.counted)];
}

export function functionFromRow(row: FunctionRow): FunctionInfo {
  return {
    name: row[0],
    file: row[1],
    line: row[2],
    column: row[3],
    endLine: row[4],
    origin: row[5],
    package: row[6],
    textHash: row[7],
    generated: row[8] === null ? null : { file: row[8], line: row[9], column: row[10] },
    counted: row[11] === 1,
  };
}

export function baseName(name: string): string {
  return name.slice(name.lastIndexOf(".") + 1);
}
