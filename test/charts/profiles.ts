import { BUSY } from "../../lib/model/measure";
import fc from "fast-check";
import type { FlameProfile } from "../../lib/analysis/flame/types";
import { weigh } from "../../lib/analysis/totals";
import type { RunStart } from "../../lib/model/run";
import { Database } from "../../lib/store/database";
import { profileFromText, recordsFromText, runStart, threadInfo } from "../support/profiles";
import type { Project } from "../support/project";

export function flameProfile(text: string): FlameProfile {
  const { functions, tree, samples } = profileFromText(text);
  return { measure: BUSY, functions, tree, samples, self: weigh(tree, [samples]).weight };
}

const frame = fc.constantFrom("alpha", "beta", "gamma", "map@node_modules/lodash/map.js", "read@node:fs");
const stack = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.array(frame, { minLength: 1, maxLength: 7 }).map((frames) => frames.join(" > ")),
  },
  fc.constantFrom("(idle)", "(garbage collector)"),
);

/** Profiles as text, with recursion, foreign code and idle time. */
export const stacksText = fc
  .array(fc.tuple(stack, fc.integer({ min: 1, max: 9 })), { minLength: 1, maxLength: 25 })
  .map((lines) => lines.map((line) => line.join(" ")).join("\n"));

export interface RunShape extends Partial<RunStart> {
  calls?: Record<string, number>;
  /** More threads, by id. */
  workers?: Record<string, string>;
}

/** Stores a run whose main thread is `text`, and gives its id. */
export function storeRun(project: Project, text: string, { calls, workers = {}, ...known }: RunShape = {}) {
  const run = runStart(known);
  const records = recordsFromText(run, text, calls);
  for (const [thread, stacks] of Object.entries(workers))
    records.splice(
      -1,
      0,
      { kind: "thread", thread: threadInfo(thread) },
      { kind: "slice", thread, seq: 0, profile: profileFromText(stacks) },
    );
  const database = Database.open(project.database, { create: true });
  database.store(run.id, records);
  database.close();
  return run.id;
}

export const HOSTILE_NAMES = [
  "</script><script>window.hacked=1</script>",
  '"><img src=x onerror="window.hacked=1">',
  "]]></title></text><!-- &amp; $& \u0007\u202e",
  "__proto__",
];
