import { SmileyError } from "../../model/errors";
import type { RunLibrary } from "../../model/stored-run";
import { parseInput } from "../input";
import type { Query } from "../query";
import { LIBRARY_QUERIES, RUN_QUERIES } from "../registry";
import { CHART_VIEWS } from "./charts";
import { COMPARE_VIEWS } from "./compare";
import { FILE_VIEWS } from "./files";
import { FUNCTION_VIEWS } from "./functions";
import { MEMORY_VIEWS } from "./memory";
import { RUN_VIEWS } from "./runs";
import { TRACE_VIEWS } from "./trace";

/** What pages can ask: the public queries of a run, and some that are shaped for drawing and may change. */
const VIEWS = {
  ...RUN_QUERIES,
  ...RUN_VIEWS,
  ...FUNCTION_VIEWS,
  ...FILE_VIEWS,
  ...CHART_VIEWS,
  ...MEMORY_VIEWS,
  ...TRACE_VIEWS,
  ...COMPARE_VIEWS,
};

const TABLES = { view: VIEWS, "query of a run": RUN_QUERIES, query: LIBRARY_QUERIES };

export type QueryTable = keyof typeof TABLES;
export type ViewName = keyof typeof VIEWS;
export type ViewResult<Name extends ViewName> = ReturnType<(typeof VIEWS)[Name]["answer"]>;

/** Answers a query whose name and parameters came in a URL. */
export function runView(
  library: RunLibrary,
  name: string,
  params: Record<string, string>,
  table: QueryTable = "view",
): unknown {
  const queries: Record<string, Query> = TABLES[table];
  if (!Object.hasOwn(queries, name)) throw new SmileyError(`There is no ${table} "${name}".`, "not-found");
  return queries[name].answer(library, parseInput(queries[name].input, params));
}
