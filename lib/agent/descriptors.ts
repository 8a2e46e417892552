import { closeSync, list, openSync } from "../host/originals";

/** A thread holds four, and needs more as it starts. One that cannot start is waited for without end. */
export const THREAD_DESCRIPTORS = 6;
/** What smiley leaves to the program rather than start a thread that it can do without. */
export const SPARED_DESCRIPTORS = 8;

/** Whether this many more files could be open at once. Node has no call that tells. */
export function canOpen(count: number): boolean {
  const opened = list<number>();
  try {
    while (opened.length < count) opened[opened.length] = openSync(process.execPath, "r");
    return true;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    return code !== "EMFILE" && code !== "ENFILE";
  } finally {
    for (let index = 0; index < opened.length; index++) closeSync(opened[index]);
  }
}
