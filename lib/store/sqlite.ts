// better-sqlite3 13 comes built for every Node from 22.14 on, and crashes older ones as it loads. Version 12 runs on
// all, but only after an install script. Of the package managers only npm chooses between them by Node's version, and
// Yarn 1 refuses a dependency that does not fit. So 13 is optional, under an alias, and either may be the peer.
import type Sqlite from "better-sqlite3";
import { packageRoot } from "../host/installation";
import { addCommand, installationAt, rebuildCommand } from "../host/package-manager";
import { SmileyError, codeOf } from "../model/errors";

type Driver = typeof Sqlite;

const NAME = "better-sqlite3";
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

function peer(): Driver {
  const major = peerMajor();
  const installation = installationAt(packageRoot());
  const add = (version: number): string => addCommand(installation, NAME, version);
  if (major === null) throw unusable("is not installed", add(runsPrebuilt() ? PREBUILT_MAJOR : 12));
  if (major >= PREBUILT_MAJOR && !runsPrebuilt())
    throw unusable(`${major} does not run on Node ${process.versions.node}`, add(12));
  try {
    return started(require("better-sqlite3") as Driver);
  } catch (cause) {
    const problem =
      codeOf(cause) === "ERR_DLOPEN_FAILED" ? "was built for another Node or system" : "was not built";
    throw unusable(
      problem,
      major >= PREBUILT_MAJOR ? add(12) : rebuildCommand(installation, NAME, major),
      cause,
    );
  }
}

function peerMajor(): number | null {
  try {
    return Number.parseInt((require("better-sqlite3/package.json") as { version: string }).version);
  } catch {
    return null;
  }
}

function unusable(problem: string, command: string, cause?: unknown): SmileyError {
  const message = `Cannot open a database: ${NAME} ${problem}. To mend that, run:\n  ${command}`;
  return new SmileyError(message, "failure", { cause });
}
