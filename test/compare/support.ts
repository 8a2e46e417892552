import { compare } from "../../lib/query/queries/compare";
import type { FunctionInfo } from "../../lib/model/function";
import type { RunStart } from "../../lib/model/run";
import type { RunRecord } from "../../lib/model/sink";
import { Database } from "../../lib/store/database";
import { recordsFromText, runStart } from "../support/profiles";
import { type Project, project } from "../support/project";
import { seededRandom } from "../support/random.mjs";

export interface MadeUpRun extends Partial<RunStart> {
  stacks: string;
  calls?: Record<string, number>;
  edit?(records: RunRecord[]): void;
}

let clock = Date.UTC(2026, 0, 1);

export function storeRuns(folder: Project, runs: MadeUpRun[]) {
  const database = Database.open(folder.database, { create: true });
  for (const { stacks, calls, edit, ...known } of runs) {
    const start = runStart({ startedAt: new Date((clock += 1000)).toISOString(), ...known });
    const records = recordsFromText(start, stacks, calls);
    edit?.(records);
    database.store(start.id, records);
  }
  database.close();
  return folder;
}

/** Five runs, in which each count of samples is off by up to 2%. */
export function group(label: string, run: MadeUpRun): MadeUpRun[] {
  return [0, 1, 2, 3, 4].map((index) => {
    let line = 0;
    const wobble = (count: string) =>
      String(Math.round(Number(count) * (1 + (((index * ++line) % 5) - 2) / 100)));
    return { ...run, label, stacks: run.stacks.replace(/(?<= )\d+$/gm, wobble) };
  });
}

export function compareMadeUp(base: MadeUpRun[], head: MadeUpRun[]) {
  const labelled = [
    ...base.map((run) => ({ ...run, label: "base" })),
    ...head.map((run) => ({ ...run, label: "head" })),
  ];
  const database = Database.open(storeRuns(project(), labelled).database);
  try {
    return compare.answer(database, { base: "base", head: "head" });
  } finally {
    database.close();
  }
}

/** An `edit` that changes the sampled functions on the given lines. */
export function onLines(changes: Record<number, Partial<FunctionInfo>>) {
  return (records: RunRecord[]) => {
    for (const record of records)
      if (record.kind === "slice")
        for (const info of record.profile.functions) Object.assign(info, changes[info.line!]);
  };
}

export const BEFORE: MadeUpRun = {
  stacks: `
    main > load > parse   100
    main > render         200
    main > legacy          40
    (idle)                500`,
  calls: { main: 1, load: 1, parse: 50, render: 10, legacy: 1 },
};

export const AFTER: MadeUpRun = {
  stacks: `
    main > load > parse   300
    main > render         200
    main > cache           30
    (idle)                100`,
  calls: { main: 1, load: 1, parse: 50, render: 10, cache: 2 },
};

/** The labels `before` and `after`: `parse` is three times slower, `legacy` is gone and `cache` is new. */
export function beforeAndAfter() {
  return storeRuns(project(), [
    ...group("before", { ...BEFORE, gitCommit: "a".repeat(40) }),
    ...group("after", { ...AFTER, gitCommit: "b".repeat(40) }),
  ]);
}

/** Gives standard normal numbers, the same for the same seed. */
export function normals(seed: number) {
  const uniform = seededRandom(seed);
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}
