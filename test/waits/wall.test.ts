import { expect, test } from "vitest";
import { openDatabase } from "../../lib/index.entry";
import { lastRun } from "../record/support";
import { type Project, project } from "../support/project";
import { PROGRAMS } from "./programs.mjs";

const rowOf = (rows: any[], name: string) => rows.find((row) => row.name === name);

/** A starved sampler leaves gaps, which go to whatever it saw last. Those of the program's start-up do not matter. */
function starvedMs(app: Project) {
  const stored = lastRun(app);
  const { node, duration, count } = stored.samples("main");
  const origins = Array.from(node, (each) => stored.functions()[stored.tree().fn[each]].origin);
  const gaps = duration.filter((us, at) => at >= origins.indexOf("idle") && us > 20_000 * count[at]);
  return gaps.reduce((sum, us) => sum + us, 0) / 1000;
}

// The truth is taken inside the same run, so a busy machine moves both. The benchmark holds them to 5%.
test.each(Object.entries(PROGRAMS))(
  "wall time agrees with the program's own clock: %s",
  async (_name, source) => {
    const app = project({ "app.cjs": source });
    const { stdout } = await app.smiley("run", "--quiet", "--mode", "count", "app.cjs");
    const database = await openDatabase(app.database);
    const [stats, [thread]] = [database.stats("last", { measure: "wall" }), database.threads("last")];
    database.close();
    const unseenMs = starvedMs(app);
    const truth = Object.entries<number>(JSON.parse(stdout));
    expect(truth.length).toBeGreaterThan(1);
    for (const [name, ms] of truth)
      expect(Math.abs(rowOf(stats.functions, name).total - ms), `${name}, of ${ms} ms`).toBeLessThan(
        0.25 * ms + unseenMs,
      );
    const sum = stats.functions.reduce((all: number, row: any) => all + row.self, 0);
    expect(sum).toBeCloseTo(thread.busyMs + thread.idleMs, 3);
  },
);

test("collections and the tracer's own work lie under the call that they held up", async () => {
  const app = project({ "app.cjs": PROGRAMS["work after an await, for two callers"] });
  await app.smiley("run", "--quiet", "app.cjs");
  const callers = async (measure: string) =>
    (await app.json("stats", "--measure", measure, "--callers", "(smiley)")).functions.map(
      ({ name }) => name,
    );
  expect(await callers("wall")).toContain("spin");
  expect(await callers("busy")).toEqual([]);
});
