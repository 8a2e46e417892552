import { cpSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { REPOSITORY } from "../measure.mjs";

export function layOutPrograms(folder) {
  writeFileSync(join(folder, "package.json"), "{}");
  symlinkSync(join(REPOSITORY, "node_modules"), join(folder, "node_modules"));
  cpSync(import.meta.dirname, folder, { recursive: true });
}
