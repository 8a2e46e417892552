import { choice, whole } from "../input";
import { runQuery } from "../query";
import { ROUTE_SORTS, requestsOf } from "../requests";
import { SELECTION } from "../selection";
import { WAIT_SORTS, waitsOf } from "../waits";

const { thread, route, since, until } = SELECTION;
const limit = whole(1, "how many rows", "rows");

export const waits = runQuery({
  about:
    "Show what the program waited for, by await. Wall is its share of the elapsed time; summed adds up parallel waits too.",
  input: {
    sort: choice(WAIT_SORTS, "the order of rows (default: wall)", "column"),
    limit,
    thread,
    route,
    since,
    until,
  },
  read: (stored, options) => waitsOf(stored, options),
});

export const requests = runQuery({
  about:
    "Show each route's latency, split into running, waiting and blocked by other work. Needs a run with --requests.",
  input: {
    sort: choice(ROUTE_SORTS, "the order of rows (default: total, which is count times mean)", "column"),
    limit,
    slowest: whole(1, "also show this many of the slowest requests, as waterfalls"),
    thread,
    route,
  },
  read: (stored, options) => requestsOf(stored, options),
});
