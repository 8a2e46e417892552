import type { FunctionTotals, Hottest, SampleSums } from "../model/stored-run";
import type { Connection } from "./connection";
import { FUNCTION_COLUMNS, type FunctionRow, type RunExtent, functionFromRow } from "./rows";

// These join `functions` only to the few rows that need it, which is most of what `stats` could spend.
const IN_RUN = "run = @number AND fn < @functionCount";

const SUMS = `SELECT * FROM
  (SELECT count(DISTINCT fn) AS rowCount, total(self_samples) AS samples, total(self_us) AS weight
    FROM function_stats WHERE ${IN_RUN}),
  (SELECT total(self_samples) FILTER (WHERE origin = 'idle') AS idleSamples,
      total(self_us) FILTER (WHERE origin = 'idle') AS idle,
      total(self_us) FILTER (WHERE origin = 'smiley') AS smiley
    FROM functions CROSS JOIN function_stats USING (run, fn) WHERE ${IN_RUN} AND origin IN ('idle', 'smiley'))`;

const LEAST_SELF = `SELECT total(self_us) AS self FROM function_stats WHERE ${IN_RUN} GROUP BY fn
  ORDER BY self DESC LIMIT 1 OFFSET @limit`;

const FIRST = `SELECT totals.* FROM
  (SELECT fn, total(calls) AS calls, total(self_samples) AS selfSamples, total(total_samples) AS totalSamples,
      total(self_us) AS self, total(total_us) AS total
    FROM function_stats WHERE ${IN_RUN} GROUP BY fn HAVING self >= ifnull((${LEAST_SELF}), 0)) AS totals
  CROSS JOIN functions ON functions.run = @number AND functions.fn = totals.fn
  ORDER BY self DESC, total DESC, iif(counted, calls, -1) DESC, iif(name = '', '(anonymous)', name), totals.fn
  LIMIT @limit`;

const FUNCTION = `SELECT json_array(${FUNCTION_COLUMNS}) AS info FROM functions WHERE run = ? AND fn = ?`;

export function readHottest(
  connection: Connection,
  { number, functionCount }: RunExtent,
  limit: number,
): Hottest {
  const { rowCount, ...sums } = connection.get<SampleSums & { rowCount: number }>(SUMS, {
    number,
    functionCount,
  })!;
  const rows = connection.all<FunctionTotals>(FIRST, { number, functionCount, limit }).map((totals) => {
    const { info } = connection.get<{ info: string }>(FUNCTION, number, totals.fn)!;
    return { info: functionFromRow(JSON.parse(info) as FunctionRow), totals };
  });
  return { rows, rowCount, sums };
}
