import { Session } from "node:inspector";
import { startsWithCoverage } from "../coverage";

/**
 * Throws the thread's optimised code away, so that the profiler sees it made anew. Of code from before its start it
 * knows neither what was inlined nor any loop that was compiled as it ran, and would charge their time to the caller.
 * Starting precise coverage is the inspector's cheapest way to this, and ending the session turns that off again.
 */
export function deoptimize(): void {
  // That would wipe the program's own coverage, under which little is optimised anyway.
  if (startsWithCoverage()) return;
  const session = new Session();
  session.connect();
  try {
    session.post("Profiler.enable");
    session.post("Profiler.startPreciseCoverage");
  } finally {
    session.disconnect();
  }
}
