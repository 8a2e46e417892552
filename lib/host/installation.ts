import { readFileSync } from "node:fs";
import { join } from "node:path";
import { findUpward } from "./project";

/** This code runs both bundled in `dist` and, under test, from `lib/host`. */
export function packageRoot(): string {
  return findUpward(__dirname, "package.json") ?? __dirname;
}

/** A built file: `NAME.entry.ts` becomes `NAME.js`. */
export function distFile(name: string): string {
  return join(packageRoot(), "dist", name);
}

export function smileyVersion(): string {
  return (JSON.parse(readFileSync(join(packageRoot(), "package.json"), "utf8")) as { version: string })
    .version;
}
