import { monotonicTime } from "../host/originals";

/** Where a thread's numbering starts. It differs between runs, so that their rows stay apart when they are added up. */
export function firstId(): number {
  return (monotonicTime() % 1e6) * 1e7;
}
