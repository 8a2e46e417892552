import { readFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { type ImportOptions, importProfile } from "../../lib/api/import";
import type { StoredRun } from "../../lib/model/stored-run";
import { statsOf } from "../../lib/query/stats";
import { Database } from "../../lib/store/database";
import { REPOSITORY, project } from "../support/project";

export const FIXTURES = join(REPOSITORY, "test", "fixtures", "profiles");

export function fixture(name: string) {
  return readFileSync(join(FIXTURES, name), "utf8");
}

/** A project with an open database, to import into without starting a process. */
export function importer() {
  const app = project();
  const database = Database.open(app.database, { create: true });
  onTestFinished(() => database.close());
  /** Content goes in as a file, and an object as its JSON. */
  const read = async (content: string | Uint8Array | object, options: ImportOptions = {}) => {
    const isData = typeof content === "string" || content instanceof Uint8Array;
    app.write("input", isData ? content : JSON.stringify(content));
    const [{ id }] = await importProfile(database, "input", { cwd: app.folder, ...options });
    return database.open(id);
  };
  return { app, database, read };
}

/** `name self/total` in samples, by name. */
export function sampleCounts(stored: StoredRun) {
  return statsOf(stored, { sort: "name" }).functions.map(
    (row) => `${row.name} ${row.selfSamples}/${row.totalSamples}`,
  );
}

/** All that a function's row says, without what differs between two runs of the same numbers. */
export function rowsOf(stored: StoredRun) {
  const rows = statsOf(stored).functions.map(({ fn: _fn, ...row }) => row);
  const key = (row: (typeof rows)[number]) => `${row.name} ${row.file} ${row.line} ${row.column}`;
  return rows.sort((a, b) => key(a).localeCompare(key(b)));
}

export function frame(functionName: string, lineNumber = 0, url = "file:///app/main.js") {
  return { functionName, scriptId: "1", url, lineNumber, columnNumber: 9 };
}

/** Three functions, one with an awkward name, and samples every millisecond. */
export function smallProfile(changes: object = {}) {
  return {
    nodes: [
      { id: 1, callFrame: frame("(root)", -1, ""), children: [2] },
      { id: 2, callFrame: frame("main"), children: [3, 4] },
      { id: 3, callFrame: frame("parse", 10) },
      { id: 4, callFrame: frame('größe 😀}"', 20) },
    ],
    startTime: 1000,
    endTime: 6000,
    samples: [3, 3, 4, 2],
    timeDeltas: [1000, 1000, 1000, 1000],
    ...changes,
  };
}

/** A `.heapprofile` in which `main` holds 100 kB, and calls `parse` with `parsed` bytes and `render` with 200 kB. */
export function heapProfile(parsed = 700_000) {
  const node = (id: number, callFrame: object, selfSize: number, ...children: object[]) => ({
    callFrame,
    selfSize,
    id,
    children,
  });
  const main = node(
    2,
    frame("main"),
    100_000,
    node(3, frame("parse", 10), parsed),
    node(4, frame("render", 20), 200_000),
  );
  return { head: node(1, frame("(root)", -1, ""), 0, main), samples: [] };
}

export const SMALL_COUNTS = ['größe 😀}" 1/1', "main 1/4", "parse 2/2"];
