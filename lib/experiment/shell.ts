import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { shellCommand } from "../host/start-process";
import { SmileyError } from "../model/errors";

const PLAIN_WORDS = /^[\w@+:,./-]+(?: +[\w@%+=:,./-]+)*$/;
const SCRIPT = /^\S+\.[cm]?[jt]s$/;
const TAIL_BYTES = 4000;
const TAIL_LINES = 12;

/** A command line as `record` takes it. A shell runs it only if it needs one, and a bare script runs in this Node. */
export function programOf(line: string): { script: string[] } | { command: string[] } {
  const trimmed = line.trim();
  if (trimmed === "") throw new SmileyError("A command to measure is empty.", "usage");
  const words = trimmed.split(/ +/);
  // To cmd.exe a backslash is an ordinary character, and a percent sign is not.
  const asPosix = process.platform === "win32" ? trimmed.replaceAll("\\", "/").replaceAll("%", "$") : trimmed;
  if (!PLAIN_WORDS.test(asPosix)) return { command: shellCommand(trimmed) };
  return SCRIPT.test(words[0]) ? { script: words } : { command: words };
}

/** Gives `use` a fresh file for a program's output, and returns the end of that, indented, with the result. */
export async function withLog<Result>(
  file: string,
  use: (descriptor: number) => Promise<Result>,
): Promise<{ result: Result; tail: string }> {
  const descriptor = openSync(file, "w+");
  try {
    const result = await use(descriptor);
    const { size } = fstatSync(descriptor);
    const end = Buffer.alloc(Math.min(size, TAIL_BYTES));
    readSync(descriptor, end, 0, end.length, size - end.length);
    const lines = end.toString().split(/\r?\n/);
    // A stack trace would push out the message above it.
    const telling = lines.filter((line) => line.trim() !== "" && !/^\s+at /.test(line)).slice(-TAIL_LINES);
    return { result, tail: telling.map((line) => `\n  ${line}`).join("") };
  } finally {
    closeSync(descriptor);
  }
}
