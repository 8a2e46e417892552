import type { Run } from "../../../lib/model/run";
import { CHART_PAGES } from "../charts/pages";
import { COMPARE_PAGES } from "../compare/pages";
import { CODE_PAGES } from "../pages/pages";
import { RunsPage } from "../runs/runs-page";
import { TRACE_PAGES } from "../trace/pages";
import { WAITING_PAGES } from "../waiting/pages";
import type { Page } from "./page";

/** Pages about one run. */
export const RUN_PAGES: Page[] = [...CHART_PAGES, ...CODE_PAGES, ...TRACE_PAGES, ...WAITING_PAGES];

/** Pages about the whole database, which a report lacks. */
export const DATABASE_PAGES: Page[] = [
  { name: "runs", title: "Runs", component: RunsPage },
  ...COMPARE_PAGES,
];

/** A tab's key is its number, so those that only some runs have come last. */
const TABS = [
  "overview",
  "flame",
  "functions",
  "call-graph",
  "files",
  "trace",
  "waits",
  "requests",
  "memory",
];

export function tabsFor(run: Run): Page[] {
  return TABS.flatMap((tab) => RUN_PAGES.filter(({ name, isFor }) => name === tab && (isFor?.(run) ?? true)));
}

/** The tab under which a page of a run is shown. */
export function tabOf(page: string): string {
  return page === "function" ? "functions" : page;
}
