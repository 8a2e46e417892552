import type { ComponentType } from "preact";
import type { Run } from "../../../lib/model/run";

export interface Page {
  /** The last part of its route. */
  name: string;
  title: string;
  component: ComponentType;
  /** True where the page is the same in every measure, and so offers no choice of one. */
  hasOwnMeasure?: boolean;
  /** Whether a run has anything for its tab. Default: every run has. */
  isFor?(run: Run): boolean;
}
