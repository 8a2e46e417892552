import type { Page } from "../shell/page";
import { TracePage } from "./trace-page";

export const TRACE_PAGES: Page[] = [
  { name: "trace", title: "Trace", component: TracePage, hasOwnMeasure: true },
];
