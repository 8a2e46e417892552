import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { SmileyError } from "../../model/errors";
import { linux } from "./linux";
import type { ProcessTable } from "./types";
import { unix } from "./unix";

/** `node::Start`, which every Node exports or imports and Bun, Deno and Electron do not. */
const NODE_SYMBOL = "_ZN4node5StartEiPPc";
const CHUNK_BYTES = 1024 * 1024;
/** Linux's programs name their symbols near their start. Those of macOS do so at their end. */
const SEARCHED_BYTES = process.platform === "linux" ? 16 * CHUNK_BYTES : Number.POSITIVE_INFINITY;

export function processTable(): ProcessTable {
  if (process.platform === "win32")
    throw new SmileyError(
      "Running processes can be reached on Linux and macOS only. Start the program with smiley run.",
    );
  return process.platform === "linux" ? linux : unix;
}

const known = new Map<string, boolean>();

/** Goes by what the program holds, since a name says little: the signal that opens Node's inspector kills others. */
export function isNodeProgram(executable: string): boolean {
  const descriptor = openSync(executable, "r");
  try {
    const { dev, ino } = fstatSync(descriptor);
    if (!known.has(`${dev} ${ino}`)) known.set(`${dev} ${ino}`, holdsSymbol(descriptor));
    return known.get(`${dev} ${ino}`)!;
  } finally {
    closeSync(descriptor);
  }
}

function holdsSymbol(descriptor: number): boolean {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES + NODE_SYMBOL.length);
  for (let at = 0, read = 1; at < SEARCHED_BYTES && read > 0; at += CHUNK_BYTES) {
    read = readSync(descriptor, chunk, 0, chunk.length, at);
    if (chunk.subarray(0, read).includes(NODE_SYMBOL)) return true;
  }
  return false;
}
