import type { Unit } from "../model/measure";
import type { Amount, FunctionIndex } from "../model/units";
import type { PlaceJson } from "../query/place";
import type { Facts } from "./facts";

/** Where to edit. */
export interface Place extends PlaceJson {
  /** The function's number within its run. */
  fn: FunctionIndex | null;
}

/** Where to see a finding's evidence: a page of the run, and the words after `smiley` less the run. */
export interface Lead {
  page: string;
  params?: Record<string, string | number>;
  command: string[];
}

/** What a detector says. */
export interface Suspicion extends Place {
  kind: string;
  /** One plain sentence. */
  title: string;
  /** The most that a fix could save. */
  cost: { value: Amount; unit: Unit };
  evidence: string[];
  advice: string;
  see: Lead;
}

export interface Finding extends Omit<Suspicion, "see"> {
  /** The text of `line`, where the run holds the file. */
  source: string | null;
  see: Required<Omit<Lead, "command">> & { command: string };
}

/** A question that the run lacks the data for, and the options of `smiley run` that record it. */
export interface Gap {
  question: string;
  options: string[];
}

/** Pure. It should look at the run's sums first, and decode samples only if those leave something to find. */
export type Detector = (facts: Facts) => Iterable<Suspicion | Gap>;
