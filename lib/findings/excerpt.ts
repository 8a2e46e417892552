// Finds loops and calls by their brackets. Findings also run in the offline report, which has no parser,
// and over TypeScript and JSX alike. A misread costs at most a finding.
import type { FunctionInfo } from "../model/function";

/** Offsets into an excerpt's text. */
export interface Extent {
  start: number;
  end: number;
}

export interface Loop extends Extent {
  head: string;
  body: string;
}

/** Longer lines are minified code, in which a line's time says nothing of one call. */
const LONGEST_LINE = 400;
const MOST_LINES = 3000;
const NOT_CODE =
  /\/\/.*|\/\*[^]*?\*\/|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|`(?:[^`\\$]|\\[^]|\$(?!\{))*`|(?<=[=(,:!&|?] ?)\/(?:[^/\\\n[]|\\.|\[(?:[^\]\\\n]|\\.)*\])+\//g;
const ITERATING = "map|forEach|filter|flatMap|reduce|reduceRight|some|every|find|findIndex|sort|toSorted";

/** The lines of one function, with comments blanked and each string or pattern reduced to a quote. */
export class Excerpt {
  readonly text: string;
  private readonly firstLine: number;

  constructor(lines: string[], { line, endLine }: Pick<FunctionInfo, "line" | "endLine">) {
    this.firstLine = line ?? 1;
    const kept = lines.slice(this.firstLine - 1, Math.min(endLine ?? 0, this.firstLine + MOST_LINES));
    this.text = kept
      .map((text) => (text.length > LONGEST_LINE ? "" : text))
      .join("\n")
      .replace(NOT_CODE, (found) => (/^\/[/*]/.test(found) ? " " : '"') + found.slice(1).replace(/./g, " "));
  }

  /** 1-based, in the file. */
  positionOf(offset: number): { line: number; column: number } {
    const before = this.text.slice(0, offset).split("\n");
    return { line: this.firstLine + before.length - 1, column: before.at(-1)!.length + 1 };
  }

  lineAt(line: number): string {
    return this.text.split("\n")[line - this.firstLine] ?? "";
  }

  /** The offset after the bracket that closes the one at `open`. */
  close(open: number): number {
    for (let depth = 0, at = open; at < this.text.length; at++) {
      if ("([{".includes(this.text[at])) depth++;
      else if (")]}".includes(this.text[at]) && --depth === 0) return at + 1;
    }
    return this.text.length;
  }

  /** Each match of `callee`, which must end in the call's `(`, as far as the `)`. */
  calls(callee: RegExp): (Extent & { match: RegExpExecArray })[] {
    return Array.from(this.text.matchAll(callee), (match) => ({
      match,
      start: match.index,
      end: this.close(match.index + match[0].length - 1),
    }));
  }

  callsTo(name: string): Extent[] {
    const word = /[\w$]+$/.exec(name)?.[0].replaceAll("$", "\\$");
    return word === undefined ? [] : this.calls(new RegExp(`(?<![\\w$])${word}\\(`, "g"));
  }

  /** `for` and `while` statements, outermost first. */
  loops(): Loop[] {
    return this.calls(/(?<![\w$.])(?:for(?:\s+await)?|while)\s*\(/g).map(({ start, end: headEnd, match }) => {
      const end = this.statementEnd(headEnd);
      return {
        start,
        end,
        head: this.text.slice(start + match[0].length, headEnd - 1),
        body: this.text.slice(headEnd, end),
      };
    });
  }

  /** The innermost loop, or callback of an array method, that runs `extent` again and again. */
  repeating({ start }: Extent): Extent | undefined {
    const iterations = this.calls(new RegExp(`\\.(?:${ITERATING})\\(|\\bArray\\.from\\(`, "g"));
    // What `for…of` goes through is worked out once.
    const bodies = this.loops().filter(
      (loop) => start >= loop.end - loop.body.length || !/\b(?:of|in)\b/.test(loop.head),
    );
    const callbacks = iterations.filter((call) => /=>|\bfunction\b/.test(this.text.slice(call.start, start)));
    return [...bodies, ...callbacks]
      .filter((each) => each.start < start && start < each.end)
      .sort((a, b) => b.start - a.start)[0];
  }

  private statementEnd(from: number): number {
    const start = from + /^\s*/.exec(this.text.slice(from))![0].length;
    if (this.text[start] === "{") return this.close(start);
    const head = /^(?:if|for(?:\s+await)?|while)\s*\(/.exec(this.text.slice(start));
    if (head) return this.statementEnd(this.close(start + head[0].length - 1));
    let at = start;
    while (at < this.text.length && !";\n)]}".includes(this.text[at]))
      at = "([{".includes(this.text[at]) ? this.close(at) : at + 1;
    return at;
  }
}
