import { resolve } from "node:path";
import { formatCommand, formatDuration } from "../../lib/model/format";
import { shortId } from "../../lib/model/run";
import type { Milliseconds, RunId } from "../../lib/model/units";
import type { Role } from "../../lib/remote/address";
import { type Keys, readKeys } from "../../lib/remote/keys";
import { type Io, printLines } from "../io";
import { printable } from "../terminal/text";
import { type SocketFlags, keyFileOf } from "./options";

export function keysOf<Of extends Role>(flags: SocketFlags, role: Of, io: Io): Keys<Of> | null {
  const file = keyFileOf(flags, io);
  return file === null ? null : readKeys(file, role);
}

export function say(io: Io, ...lines: string[]): void {
  printLines(io.stderr, lines.map(printable));
}

/** "10s", as the user would type it. */
export function formatWait(wait: Milliseconds): string {
  return wait % 1000 === 0 && wait < 600_000 ? `${wait / 1000}s` : formatDuration(wait);
}

/** A command line for stored runs that finds the same database, from this folder, in any shell. */
export function commandFor(name: string, runs: RunId[], options: string[], database: string, io: Io): string {
  const isDefault = !io.env.SMILEY_DATABASE && database === resolve(io.cwd, "smiley.db");
  return formatCommand([
    "smiley",
    name,
    ...runs.map(shortId),
    ...options,
    ...(isDefault ? [] : ["--database", database]),
  ]);
}
