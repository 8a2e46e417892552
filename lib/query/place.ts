import type { Place } from "../model/batch";
import { displayName } from "../model/function";

/** A line of source, as JSON gives it. */
export interface PlaceJson {
  function: string;
  file: string | null;
  line: number | null;
}

export function placeJson({ fn, line }: Place): PlaceJson {
  return { function: displayName(fn), file: fn.file, line };
}
