import { SmileyError } from "../../model/errors";
import { FUNCTION, findFunction } from "../find-function";
import { sourceLines } from "../function-detail";
import { text, whole } from "../input";
import { runQuery } from "../query";
import { exampleCalls } from "../trace/examples";
import { selectedTraces } from "../trace/read";

const MOST_LINES = 200;
const EXAMPLES = 5;

export const source = runQuery({
  about: `Read up to ${MOST_LINES} lines of the source as it was when the run was recorded: of a function, or of a file.`,
  input: {
    function: { ...text(FUNCTION.help), excludes: ["file"] },
    file: text("a path, as other answers give it"),
    from: whole(1, "the first line"),
    to: whole(1, "the last line"),
  },
  read(stored, input) {
    const info =
      input.function === undefined ? undefined : stored.functions()[findFunction(stored, input.function)];
    const file = info?.file ?? input.file ?? null;
    if (!info && file === null) throw new SmileyError('Give "function" or "file".', "usage");
    const all = sourceLines(stored, file);
    if (all.length === 0)
      throw new SmileyError(`The run holds no source of ${file ?? input.function}.`, "not-found");
    const from = input.from ?? info?.line ?? 1;
    const to = Math.min(input.to ?? info?.endLine ?? Infinity, all.length);
    const lines = all.slice(from - 1, Math.min(to, from + MOST_LINES - 1));
    return {
      file,
      lineCount: all.length,
      lines: lines.map((each, index) => ({ line: from + index, text: each })),
      next: from + lines.length <= to ? from + lines.length : null,
    };
  },
});

export const examples = runQuery({
  about: "Read a function's first traced calls, with their arguments and results.",
  input: { function: FUNCTION, limit: whole(1, `how many calls (default: ${EXAMPLES})`, "calls", 100) },
  read(stored, { function: reference, limit = EXAMPLES }) {
    const fn = findFunction(stored, reference);
    // Explains a run without a trace.
    selectedTraces(stored, {});
    return { calls: exampleCalls(stored, fn, limit) };
  },
});
