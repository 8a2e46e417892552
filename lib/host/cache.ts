import { readFileSync } from "node:fs";
import { join } from "node:path";
import { writeWhole } from "./write-whole";

/** The value that `compute` gave for this name before, if the cache still has it. */
export function cached<Value>(cache: string, name: string, compute: () => Value): Value {
  const file = join(cache, name);
  try {
    return JSON.parse(readFileSync(file, "utf8")) as Value;
  } catch {
    const value = compute();
    try {
      writeWhole(file, JSON.stringify(value));
    } catch {
      // A cache that cannot be written only costs time.
    }
    return value;
  }
}
