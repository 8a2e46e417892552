import { callMainThread } from "./call-main";

const POLL_MS = 50;
const SWOLLEN = 1.15;

/** A fast leak can fill the heap between two flushes, and die before any reading has seen it. */
export function flushOnSwelling(board: Int32Array): void {
  let known = 0;
  setInterval(() => {
    const size = process.resourceUsage().maxRSS;
    if (size <= known * SWOLLEN) return;
    if (known > 0) callMainThread(board);
    known = size;
  }, POLL_MS);
}
