import { SmileyError } from "../model/errors";
import { formatCommand, plural } from "../model/format";
import { shortId } from "../model/run";
import type { RunFilter } from "../model/stored-run";
import type { Connection } from "./connection";
import { RUN_COLUMNS, type RunRow, runFromRow } from "./rows";

const NEWEST_FIRST = "ORDER BY started_at DESC, run DESC";
const NO_LIMIT = -1;
const CANDIDATES_SHOWN = 6;

function condition({ label, search }: RunFilter): string {
  const searched = `id || ' ' || ifnull(label, '') || ' ' || ifnull(git_commit, '') || ' ' ||
    (SELECT ifnull(group_concat(value, ' '), '') FROM json_each(command))`;
  const byLabel = label === undefined ? "1" : "label = @label";
  return search?.trim() ? `${byLabel} AND instr(folded(${searched}), folded(trim(@search)))` : byLabel;
}

/** Newest first. */
export function listRuns(connection: Connection, filter: RunFilter): RunRow[] {
  const sql = `SELECT ${RUN_COLUMNS} FROM runs WHERE ${condition(filter)} ${NEWEST_FIRST} LIMIT @limit OFFSET @offset`;
  return connection.all(sql, { ...filter, limit: filter.limit ?? NO_LIMIT, offset: filter.offset ?? 0 });
}

export function countRuns(connection: Connection, filter: RunFilter): number {
  const sql = `SELECT count(*) AS count FROM runs WHERE ${condition(filter)}`;
  return connection.get<{ count: number }>(sql, { ...filter })!.count;
}

/** The runs that a reference names, newest first: one, or up to `limit` for a label. Never empty. */
export function findRuns(connection: Connection, reference: string, limit?: number): RunRow[] {
  const back = /^last(?:~(\d{1,15}))?$/.exec(reference);
  if (back) {
    const found = listRuns(connection, { limit: 1, offset: Number(back[1] ?? 0) });
    if (found.length > 0) return found;
    throw unknownRun(connection, reference);
  }
  const sql = `SELECT ${RUN_COLUMNS} FROM runs WHERE id >= @prefix AND id < @prefix || char(0x10ffff) ${NEWEST_FIRST}`;
  const prefixed = reference === "" ? [] : connection.all<RunRow>(sql, { prefix: reference.toLowerCase() });
  const exact = prefixed.filter((row) => row.id === reference);
  if (exact.length > 0) return exact;
  const labelled = listRuns(connection, { label: reference, limit });
  if (labelled.length > 0) return labelled;
  if (prefixed.length === 1) return prefixed;
  if (prefixed.length === 0) throw unknownRun(connection, reference);
  const problem = `"${reference}" is the start of ${prefixed.length} run ids. Give more of one:`;
  throw new SmileyError(`${problem}\n${candidates(prefixed)}`, "not-found");
}

function unknownRun(connection: Connection, reference: string): SmileyError {
  const count = countRuns(connection, {});
  if (count === 0)
    return new SmileyError(`${connection.file} holds no runs. Record one: smiley run app.js`, "not-found");
  const newest = listRuns(connection, { limit: CANDIDATES_SHOWN + 1 });
  const problem = `There is no run "${reference}" among the ${plural(count, "run")} stored. The newest:`;
  return new SmileyError(`${problem}\n${candidates(newest)}`, "not-found");
}

function candidates(rows: RunRow[]): string {
  const named = rows
    .slice(0, CANDIDATES_SHOWN)
    .map(runFromRow)
    .map(
      (run) =>
        `${shortId(run.id)} (${run.label ?? formatCommand(run.command).replace(/^(.{8}).{2,}(.{21})$/s, "$1…$2")})`,
    );
  return `  ${[...named, ...(rows.length > named.length ? ["… (see: smiley list)"] : [])].join(", ")}`;
}
