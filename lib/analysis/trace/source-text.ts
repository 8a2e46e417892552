import { splitLines } from "../../model/lines";
import { TOP_LEVEL } from "../../model/trace-format";
import type { Site } from "./sites";
import { statementLength } from "./statement-length";
import type { TraceStep } from "./step";

/** A longer line is minified, so only the part at the statement is shown. */
const LONGEST_LINE = 240;
const MOST_STATEMENT_LINES = 6;
const MOST_COMMENT_LINES = 6;
const OPENS_FUNCTION = /(?:=>|\))\s*\{$/;
const COMMENT_LINE = /^\s*(?:\/\/|\/\*(?!.*\*\/\s*\S)|\*(?:\s|\/|$))/;

/** The stored text of traced files, by line. */
export class SourceText {
  private readonly files = new Map<string, string[]>();

  constructor(private readonly read: (path: string) => string | null) {}

  /** The lines of a step's statement, without their common indent. Empty if the source is not stored. */
  statement({ site, frame, detail }: TraceStep, previous: TraceStep | null): string[] {
    const all = this.lines(site.fn.file);
    const first = all[site.line - 1];
    if (first === undefined) return [];
    // The second statement of `if (done) return;` is shown without the first.
    const before = previous?.event !== "call" && previous?.frame === frame ? previous.site : null;
    const start = site.column - 1;
    const followsAnother =
      (before?.line === site.line && before.column < site.column) ||
      /[;{] ?$/.test(first.slice(Math.max(start - 2, 0), start));
    // The body of `list.map((x) => x * 2)` is shown without the statement that it is part of.
    const isInline = site.fn.line === site.line && site.fn.name !== TOP_LEVEL;
    const end =
      site.endLine === site.line ? start + statementLength(first, start, LONGEST_LINE + 1) : first.length;
    const isPart =
      followsAnother ||
      isInline ||
      end < first.length ||
      detail === "continued" ||
      first.length > LONGEST_LINE;
    const indent = first.length - first.trimStart().length;
    const lines = [shorten(first.slice(isPart ? start : indent, end))];
    for (let next = site.line; next < site.endLine && next < all.length; next++) {
      const last = lines.length - 1;
      // The body of a callback does not run here.
      if (
        detail === "continued" ||
        lines.length === MOST_STATEMENT_LINES ||
        OPENS_FUNCTION.test(lines[last])
      ) {
        lines[last] += " …";
        break;
      }
      lines.push(shorten(outdent(all[next], indent)));
    }
    if (detail === "continued") lines[0] = `… ${lines[0]}`;
    return lines;
  }

  /** False too where the source is not stored. */
  isThrow({ fn, line, column }: Site): boolean {
    return /^throw\b/.test(this.lines(fn.file)[line - 1]?.slice(column - 1, column + 5) ?? "");
  }

  /** The comment that ends on the line above the statement. */
  commentAbove(site: Site): string[] {
    const all = this.lines(site.fn.file);
    const last = site.line - 1;
    let first = last;
    while (first > 0 && last - first <= MOST_COMMENT_LINES && COMMENT_LINE.test(all[first - 1] ?? ""))
      first--;
    // A long one describes the file or a function, not this statement.
    if (last - first > MOST_COMMENT_LINES) return [];
    return all.slice(first, last).map((line) => shorten(line.trimStart().replace(/^\*/, " *")));
  }

  private lines(path: string | null): string[] {
    if (path === null) return [];
    let lines = this.files.get(path);
    if (lines === undefined) {
      const text = this.read(path);
      if (text === null) return [];
      this.files.set(path, (lines = splitLines(text)));
    }
    return lines;
  }
}

function outdent(line: string, indent: number): string {
  return line.slice(Math.min(indent, line.length - line.trimStart().length));
}

function shorten(line: string): string {
  return line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}…` : line.trimEnd();
}
