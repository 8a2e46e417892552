import { expect, test } from "vitest";
import { openDatabase } from "../../lib/index.entry";
import { project } from "../support/project";
import { PROGRAMS } from "./programs.mjs";

const rowOf = (rows: any[], name: string) => rows.find((row) => row.name === name);

// The truth is taken inside the same run, so a busy machine moves both. The benchmark holds them to 5%.
test.each(Object.entries(PROGRAMS))(
  "wall time agrees with the program's own clock: %s",
  async (_name, source) => {
    const app = project({ "app.cjs": source });
    const { stdout } = await app.smiley("run", "--quiet", "--mode", "count", "app.cjs");
    const database = await openDatabase(app.database);
    const [stats, [thread]] = [database.stats("last", { measure: "wall" }), database.threads("last")];
    database.close();
    const truth = Object.entries<number>(JSON.parse(stdout));
    expect(truth.length).toBeGreaterThan(1);
    for (const [name, ms] of truth)
      expect(Math.abs(rowOf(stats.functions, name).total / ms - 1), `${name}, of ${ms} ms`).toBeLessThan(
        0.25,
      );
    const sum = stats.functions.reduce((all: number, row: any) => all + row.self, 0);
    expect(sum).toBeCloseTo(thread.busyMs + thread.idleMs, 3);
  },
);
