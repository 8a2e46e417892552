import type { ComponentType } from "preact";
import type { Run } from "../../../lib/model/run";

export interface Page {
  /** The last part of its route. */
  name: string;
  title: string;
  component: ComponentType;
  /** Whether a run has anything for its tab. Default: every run has. */
  isFor?(run: Run): boolean;
}
