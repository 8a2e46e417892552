// What the guest's main thread and its helper thread share.
import type { ThreadId } from "../../model/units";

/** Follows `CALLER_SLOT`, and holds the number of the last visit whose threads have all stopped. */
export const FINISHED_SLOT = 1;
/** The number of the last visit whose threads have all started. */
export const STARTED_SLOT = 2;
export const SLOTS = 3;

export const HELPER_NAME = "smiley helper";

export interface HelperData {
  board: Int32Array;
  binding: string;
}

/** An expression, to be read in the frame at this position. Both numbers start at 0. */
export interface Question {
  expression: string;
  line: number;
  column: number;
}

export interface NewVisit {
  visit: number;
  folder: string;
  openedInspector: boolean;
}

export type HelperMessage = NewVisit | Question;

/**
 * An empty file in the visit's folder, until it begins to end. A thread makes its own mark and then looks for this
 * one, and the main thread removes this one and then looks for theirs, so none can start unseen and record for ever.
 */
export function openMark(folder: string): string {
  return `${folder}/open`;
}

/** An empty file in the visit's folder, for as long as the thread records. */
export function recordingMark(folder: string, thread: ThreadId): string {
  return `${folder}/${thread}.recording`;
}
