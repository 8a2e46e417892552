// Spools that could not be stored. No command tries them again until it is asked to.
import { readdirSync, renameSync, rmSync, rmdirSync } from "node:fs";
import { join } from "node:path";
import type { RunId } from "../model/units";
import { NOBODY } from "./owner";

export function asideFolder(home: string, id: RunId): string {
  return join(home, `aside-${id}`);
}

/** Makes each an ordinary abandoned spool again. */
export function takeBack(home: string): void {
  for (const name of readdirSync(home)) {
    const id = /^aside-([0-9a-f]{32})$/.exec(name)?.[1];
    if (id !== undefined) renameSync(join(home, name), join(home, `${id}.${NOBODY}`));
  }
}

export function discardAside(home: string, id: RunId): void {
  rmSync(asideFolder(home, id), { recursive: true, force: true });
  try {
    rmdirSync(home);
  } catch {
    // There is none, or other runs are using it.
  }
}
