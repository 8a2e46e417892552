import type { Microseconds } from "../model/units";

/** Names the file to which a rehearsed program adds its remarks, each a line of JSON. */
export const REHEARSAL_VARIABLE = "SMILEY_REHEARSAL";

export interface Usage {
  pid: number;
  /** Of the whole process, with V8's and libuv's threads. */
  cpu: Microseconds;
  /** Of its main thread, where the system tells. */
  thread: { cpu: Microseconds; queued: Microseconds } | null;
}

/** `claims` is such as "port 3000" or "the file /tmp/out". */
export type Remark = { claims: string } | Usage;
