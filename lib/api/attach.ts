import { findTarget } from "../attach/target-process";
import type { Recording } from "../record/options";
import { type AttachOptions, recordAttached } from "../record/sources/attach";
import { type TargetOptions, withTarget } from "./record";

/** Records a Node process that is already running. */
export function attach(
  pid: number,
  options: AttachOptions & TargetOptions,
): Promise<Omit<Recording, "interruptedBy">> {
  // A mistake should not leave a new database behind.
  findTarget(pid);
  return withTarget(options, (target) => recordAttached(pid, options, target));
}
