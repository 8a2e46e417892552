import { diagnose } from "../findings/diagnose";
import { examples, source } from "./queries/code";
import { compare } from "./queries/compare";
import { history } from "./queries/history";
import { memory } from "./queries/memory";
import { replay } from "./queries/replay";
import { list, show, threads } from "./queries/runs";
import { callees, callers, lines, stats } from "./queries/stats";
import { requests, waits } from "./queries/waiting";

/** Each is a method of the library's database, `GET api/runs/RUN/NAME`, a view for pages and a tool for agents. */
export const RUN_QUERIES = {
  diagnose,
  show,
  threads,
  stats,
  callers,
  callees,
  lines,
  waits,
  requests,
  memory,
  source,
  examples,
  replay,
};

/** Each is `GET api/NAME`, and a tool for agents. */
export const LIBRARY_QUERIES = { list, compare, history };
