import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { type Project, REPOSITORY } from "../support/project";

export function withPackages(place: Project) {
  symlinkSync(join(REPOSITORY, "node_modules"), place.path("node_modules"));
  return place;
}

/**
 * Source text that calls `tick` 100 times a second for 12 s, and ends the program. Late ticks are made up for, and a
 * slow start makes it run longer, so that a busy machine changes neither the rate nor the share of the warm-up.
 */
export const PACE = `function pace(tick) {
  const start = performance.now(), end = Math.max(12000, 5 * start);
  let done = 0;
  setInterval(function catchUp() {
    while (done < (performance.now() - start) / 10) tick(done++);
    if (performance.now() > end) process.exit();
  }, 50);
}`;

/** Few samples of time, to spare the processor. */
export const SPARING = ["--interval", "20000"];
