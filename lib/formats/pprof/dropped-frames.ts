import { runInNewContext } from "node:vm";
import type { RunNote } from "../../model/run";
import type { PprofTables } from "./tables";

/** Go matches in linear time, and JavaScript may take for ever over the same pattern. */
const MATCHING_MS = 5000;
/** A C++ name's own brackets, and the one that starts its parameters. */
const BRACKETS = /\(anonymous namespace\)|operator\(\)|\(/g;

/**
 * The names of the functions that the profile asks to have left out with all that they call, such as an allocator's
 * own. As `Prune` in profile/prune.go of https://github.com/google/pprof.
 */
export function droppedNames({ dropFrames, keepFrames, functions }: PprofTables): {
  names: Set<string>;
  notes: RunNote[];
} {
  if (dropFrames === "") return { names: new Set(), notes: [] };
  const all = [...new Set([...functions.values()].map(({ name }) => name))].filter(Boolean);
  try {
    const [drop, keep] = [dropFrames, keepFrames].map((pattern) => (pattern ? wholeMatch(pattern) : null));
    const isDropped = (name: string): boolean => drop!.test(name) && !keep?.test(name);
    const match = (): string[] => all.filter((name) => isDropped(withoutParameters(name)));
    return {
      names: new Set(runInNewContext("match()", { match }, { timeout: MATCHING_MS }) as string[]),
      notes: [],
    };
  } catch {
    const message =
      "The profile's drop_frames pattern could not be applied, so stacks hold frames that pprof would leave out.";
    return { names: new Set(), notes: [{ code: "drop-frames", message }] };
  }
}

/** Throws for the parts of Go's syntax that JavaScript would read as something else. */
function wholeMatch(pattern: string): RegExp {
  if (/\[:\^?[a-z]+:\]|(?<!\\)(?:\\\\)*\\[AzQpPC]/.test(pattern)) throw new SyntaxError("Go's own syntax");
  return new RegExp(`^(?:${pattern})$`);
}

function withoutParameters(name: string): string {
  const bare = name.replace(/^\./, "");
  return bare.slice(0, [...bare.matchAll(BRACKETS)].find(([found]) => found === "(")?.index);
}
