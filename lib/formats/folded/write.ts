import { type FunctionInfo, displayName } from "../../model/function";
import type { ExportedProfile } from "../exported";
import { stackLeafFirst, stackSums } from "../stack-sums";

/** One line for each stack, with its samples, or its bytes, in all the threads. */
export function* foldedText({ measure, functions, tree, threads }: ExportedProfile): Generator<string> {
  const frames = functions.map(frameText);
  for (const { node, samples, weight } of stackSums(
    tree,
    threads.map((thread) => thread.samples),
  )) {
    const stack = stackLeafFirst(tree, node).map((fn) => frames[fn]);
    const count = measure.unit === "ms" ? samples : weight;
    if (count > 0) yield `${stack.toReversed().join(";")} ${count}\n`;
  }
}

/** The format escapes nothing, so whatever would end a frame or a line, or pass for a count, is replaced. */
function frameText(fn: FunctionInfo): string {
  const place = [fn.file, fn.line ?? 0, fn.column].filter((part) => part !== null).join(":");
  const text = fn.file === null ? displayName(fn) : `${displayName(fn)} (${place})`;
  const tidy = text
    .replaceAll(";", ":")
    .replace(/[\p{Cc}\u2028\u2029]/gu, " ")
    .trim();
  return tidy.replace(/\s(?=[\d.]+$)/, "_").replace(/^(#+)\s/, "$1_") || "_";
}
