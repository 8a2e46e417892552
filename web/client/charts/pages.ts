import { holds } from "../../../lib/model/captures";
import { CallGraphPage } from "../call-graph/call-graph-page";
import { FlamePage } from "../flame/run-flame";
import { MemoryPage } from "../memory/memory-page";
import { OverviewPage } from "../overview/overview-page";
import type { Page } from "../shell/page";

export const CHART_PAGES: Page[] = [
  { name: "overview", title: "Overview", component: OverviewPage },
  { name: "flame", title: "Flame graph", component: FlamePage },
  { name: "call-graph", title: "Call graph", component: CallGraphPage },
  {
    name: "memory",
    title: "Memory",
    component: MemoryPage,
    hasOwnMeasure: true,
    isFor: (run) => holds(run, "memory"),
  },
];
