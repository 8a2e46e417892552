import { appendFileSync, existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { SEGMENT_BYTES } from "../../lib/spool/layout";
import { SpoolWriter } from "../../lib/spool/writer";
import { record } from "../../lib/api/record";
import { recoverRuns } from "../../lib/api/recover";
import type { RunRecord } from "../../lib/model/sink";
import { Pump } from "../../lib/record/pump";
import { SpoolFolder } from "../../lib/spool/folder";
import { SpoolReader } from "../../lib/spool/reader";
import { Database } from "../../lib/store/database";
import { type Project, project } from "../support/project";
import { expectNoSpool, rowsOf, spinner } from "./support";

const THREAD = {
  id: "main",
  name: "app.js",
  kind: "main",
  pid: 1,
  engine: "inspector",
  nodeVersion: "20",
} as const;
const APP = { "app.js": `${spinner("spin")} spin(20); spin(20); process.exitCode = 3;` };

/** Records while the database refuses every write, which leaves the whole run in its spool. */
async function leaveSpool(app: Project) {
  const refuse = () => ({ write: () => Promise.reject(new Error("The disk is full.")) });
  const recording = record({ script: ["app.js"], cwd: app.folder, database: app.database, wrapSink: refuse });
  await expect(recording).rejects.toThrow(/The disk is full\.\nThe run is kept in the spool/);
}

test("a run that cannot be stored waits in its spool, and is then stored whole", async () => {
  const app = project(APP);
  await leaveSpool(app);
  const failures: unknown[] = [];
  const full = {
    file: app.database,
    has: () => false,
    write: () => Promise.reject(new Error("Still full.")),
  };
  expect(await recoverRuns(full, (error) => failures.push(error))).toEqual([]);
  expect(failures).toHaveLength(1);

  const database = Database.open(app.database);
  expect(await recoverRuns(database)).toHaveLength(1);
  expect(database.runs()).toMatchObject([{ status: "failed", exitCode: 3 }]);
  database.close();
  expect((await rowsOf(app)).spin.calls).toBe(2);
  expectNoSpool(app);
});

test("a frame is read only once it is whole, and a segment is deleted once it is read", () => {
  const { folder } = project();
  const writer = new SpoolWriter(folder, "main", () => ({ kind: "thread", thread: THREAD }));
  const reader = new SpoolReader(folder);
  const kinds = () => [...reader.pass()].flatMap((batch) => batch.frames.map((frame) => frame.header.kind));
  writer.declare({ kind: "loaded", key: "k", firstSite: 0 });
  writer.write({ kind: "source", path: "/a.js" }, new Uint8Array(SEGMENT_BYTES));
  writer.write({ kind: "trace-limit", limit: 1 });
  writer.close();
  const second = join(folder, "main.1.spool");
  const bytes = readFileSync(second);
  writeFileSync(second, bytes.subarray(0, -1));

  expect([kinds(), kinds(), kinds()]).toEqual([["thread", "loaded", "source"], ["thread", "loaded"], []]);
  expect(existsSync(join(folder, "main.0.spool"))).toBe(false);
  appendFileSync(second, bytes.subarray(-1));
  expect(kinds()).toEqual(["trace-limit"]);
});

test("however a spool is damaged, the rest of the run is stored", async () => {
  const app = project(APP);
  await leaveSpool(app);
  const [spool] = SpoolFolder.claimAbandoned(`${app.database}-spool`);
  const files = readdirSync(spool.path)
    .filter((name) => /\.(spool|script)$/.test(name))
    .sort();
  const intact = files.map((name) => readFileSync(join(spool.path, name)));
  const database = Database.open(app.database);
  const edit = fc.record({
    file: fc.nat(files.length - 1),
    at: fc.nat(),
    byte: fc.oneof(fc.nat(255), fc.integer({ min: 48, max: 57 })),
    cut: fc.nat(9),
  });
  let damageNotes = 0;

  const survives = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 6 }), async (edits) => {
    const contents = intact.map((bytes) => Buffer.from(bytes));
    for (const { file, at, byte, cut } of edits) {
      const place = at % (contents[file].length || 1);
      if (cut === 0) contents[file] = contents[file].subarray(0, place);
      else contents[file][place] = byte;
    }
    files.forEach((name, index) => writeFileSync(join(spool.path, name), contents[index]));
    const records: RunRecord[] = [];
    const sink = { write: (_id: string, batch: readonly RunRecord[]) => void records.push(...batch) };
    const pump = new Pump(spool, spool.load("run.json")!, spool.load("settings.json")!, sink);
    await pump.drain();
    await pump.end({ status: "incomplete", durationMs: null, exitCode: null, signal: null, error: null });
    expect(database.store(spool.id, records)).toBe(true);
    damageNotes += pump.notes.filter((note) => note.code === "damaged-spool").length;
  });
  await fc.assert(survives, { seed: 8, numRuns: Number(process.env.FUZZ_RUNS ?? 300) });
  database.close();
  expect(damageNotes).toBeGreaterThan(0);
});
