import { holds } from "../../../lib/model/captures";
import type { Page } from "../shell/page";
import { RequestsPage } from "./requests-page";
import { WaitsPage } from "./waits-page";
import "./waiting.css";

export const WAITING_PAGES: Page[] = [
  {
    name: "waits",
    title: "Waits",
    component: WaitsPage,
    hasOwnMeasure: true,
    isFor: (run) => holds(run, "waits"),
  },
  {
    name: "requests",
    title: "Requests",
    component: RequestsPage,
    hasOwnMeasure: true,
    isFor: (run) => holds(run, "requests"),
  },
];
