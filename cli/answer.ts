import type { RunNote } from "../lib/model/run";
import type { RunLibrary } from "../lib/model/stored-run";
import type { Screen } from "./terminal/screen";

/** One answer, in both of its forms. */
export interface Answer {
  json: unknown;
  text(screen: Screen): string[];
  /** Follows the text, on stderr. */
  aside?: string;
  /** Told on stderr, as are the `warnings` of the JSON. */
  notes?: RunNote[];
}

export type Answerer<Options> = (library: RunLibrary, options: Options) => Answer;

export function notesOf({ json, notes = [] }: Answer): RunNote[] {
  return [...notes, ...((json as { warnings?: RunNote[] }).warnings ?? [])];
}
