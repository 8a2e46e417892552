// better-sqlite3 13 comes built for every Node from 22.14 on, and crashes older ones as it loads. Version 12 runs on
// all, but only after an install script. Of the package managers only npm chooses between them by Node's version, and
// Yarn 1 refuses a dependency that does not fit. So 13 is optional, under an alias, and either may be the peer.
import { createRequire } from "node:module";
import { resolve } from "node:path";
import type Sqlite from "better-sqlite3";
import { packageRoot } from "../host/installation";
import { addCommand, installationAt, rebuildCommand } from "../host/package-manager";
import { SmileyError, codeOf } from "../model/errors";

type Driver = typeof Sqlite;

const NAME = "better-sqlite3";
const LAST_COMPILED_MAJOR = 12;
const PREBUILT_MAJOR = 13;
const PREBUILT_NODE_API = 10;

let driver: Driver | undefined;

export function openSqlite(source: string | Buffer, options?: Sqlite.Options): Sqlite.Database {
  driver ??= prebuilt() ?? peer();
  return new driver(source, options);
}

function runsPrebuilt(): boolean {
  return Number(process.versions.napi) >= PREBUILT_NODE_API;
}

/** The addon loads with the first database. */
function started(candidate: Driver): Driver {
  new candidate(":memory:").close();
  return candidate;
}

function prebuilt(): Driver | null {
  try {
    return runsPrebuilt() ? started(require("better-sqlite3-prebuilt") as Driver) : null;
  } catch {
    return null;
  }
}

/** A lockfile or a global install keeps smiley's own copy, even after another was added beside it. So both are tried. */
function peer(): Driver {
  const installation = installationAt(packageRoot());
  const add = (version: number): string => addCommand(installation, NAME, version);
  let failure = unusable("is not installed", add(runsPrebuilt() ? PREBUILT_MAJOR : LAST_COMPILED_MAJOR));
  for (const folder of new Set([packageRoot(), installation.root])) {
    const load = createRequire(resolve(folder, "package.json"));
    const major = majorOf(load);
    if (major === null) continue;
    if (major >= PREBUILT_MAJOR && !runsPrebuilt()) {
      failure = unusable(`${major} does not run on Node ${process.versions.node}`, add(LAST_COMPILED_MAJOR));
      continue;
    }
    try {
      return started(load(NAME) as Driver);
    } catch (cause) {
      const problem =
        codeOf(cause) === "ERR_DLOPEN_FAILED" ? "was built for another Node or system" : "was not built";
      const remedy =
        major >= PREBUILT_MAJOR ? add(LAST_COMPILED_MAJOR) : rebuildCommand(installation, NAME, major);
      failure = unusable(problem, remedy, cause);
    }
  }
  throw failure;
}

function majorOf(load: NodeJS.Require): number | null {
  try {
    return Number.parseInt((load(`${NAME}/package.json`) as { version: string }).version);
  } catch {
    return null;
  }
}

function unusable(problem: string, command: string, cause?: unknown): SmileyError {
  const message = `Cannot open a database: ${NAME} ${problem}. To mend that, run: ${command}`;
  return new SmileyError(message, "failure", { cause });
}
