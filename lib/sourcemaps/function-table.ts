import type { Node } from "oxc-parser";
import { type OutlinedFunction, outlineOf } from "../instrument/outline";
import { type FunctionNode, type Parsed, forEachChild, parse } from "../instrument/syntax";
import { SourceText } from "../instrument/text";
import { type Spot, firstFrom, placeOf, spotOf } from "./spot";
import { isTooLarge } from "../instrument/size-limit";

/**
 *     static async parse<T>(text: string): T { … }
 *     ^start                ^place            ^body ^end
 */
export interface Span {
  fn: OutlinedFunction;
  start: Spot;
  body: Spot;
  end: Spot;
  parent: Span | null;
  /** Where its own name is written, if it has one. */
  nameSpot: Spot | null;
}

const WORD = /[\p{ID_Start}$_][\p{ID_Continue}$]*/uy;

/** The functions of one text, with their extents. */
export class FunctionTable {
  /** In order of `start`. The first is the top level. */
  readonly spans: Span[];
  private readonly byPlace = new Map<Spot, Span>();
  private readonly text: SourceText;
  private readonly source: string;

  private constructor(parsed: Parsed) {
    this.source = parsed.source;
    this.text = new SourceText(parsed);
    const { functions, indexOf } = outlineOf(parsed, this.text);
    const methods = methodsOf(parsed.program);
    const spot = (offset: number): Spot => {
      const { line, column } = this.text.place(offset);
      return spotOf(line, column);
    };
    const spans = [...indexOf].map(([node, index]): Span => {
      const { id, body } = node as FunctionNode;
      const method = methods.get(node);
      const name = method?.key ?? id;
      return {
        fn: functions[index],
        start: spot((method ?? node).start),
        body: spot((body ?? node).start),
        end: spot(node.end),
        parent: null,
        nameSpot: name?.type === "Identifier" ? spot(name.start) : null,
      };
    });
    const top = { fn: functions[0], start: 0, body: 0, end: Infinity, parent: null, nameSpot: null };
    this.spans = [top, ...spans.toSorted((a, b) => a.start - b.start || b.end - a.end)];
    for (const [index, span] of this.spans.entries()) {
      if (index > 0) span.parent = enclosing(this.spans[index - 1], span.start);
      if (index > 0) this.byPlace.set(spotOf(span.fn.line, span.fn.column), span);
    }
  }

  /** Null if the text is not JavaScript or TypeScript. */
  static of(source: string, file: string): FunctionTable | null {
    if (isTooLarge(source)) return null;
    try {
      const parsed = parse(source, { typescript: /\.[cm]?tsx?$/.test(file) });
      const tree = typeof parsed === "string" ? parseLeniently(source) : parsed;
      return tree && new FunctionTable(tree);
    } catch (error) {
      if (error instanceof RangeError) return null;
      throw error;
    }
  }

  get top(): Span {
    return this.spans[0];
  }

  /** The function that the engine places there. An arrow function can share 1:1 with the top level. */
  at(line: number, column: number, topLevel: boolean): Span | undefined {
    return topLevel && line === 1 && column === 1 ? this.top : this.byPlace.get(spotOf(line, column));
  }

  innermost(spot: Spot): Span {
    const after = firstFrom(this.spans.length, (index) => this.spans[index].start, spot + 1);
    return enclosing(this.spans[after - 1], spot);
  }

  /** The identifier that starts there, unless it is a property after a dot. */
  wordAt(spot: Spot): string | null {
    const { line, column } = placeOf(spot);
    const offset = this.text.lineStart(line) + column - 1;
    if (this.source[offset - 1] === "." && this.source[offset - 2] !== ".") return null;
    WORD.lastIndex = offset;
    return WORD.exec(this.source)?.[0] ?? null;
  }

  lineText(line: number): string {
    return this.source.slice(this.text.lineStart(line), this.text.lineStart(line + 1));
  }
}

/** A source need not be something Node could run: it may hold JSX, or types under any name. */
function parseLeniently(source: string): Parsed | null {
  try {
    const { parseSync } = require("oxc-parser") as typeof import("oxc-parser");
    for (const lang of ["tsx", "ts"] as const) {
      const result = parseSync("source", source, { lang, sourceType: "unambiguous" });
      if (result.errors.every(({ severity }) => severity !== "Error"))
        return { source, kind: "module", program: result.program, comments: result.comments };
    }
  } catch {
    // Its native part may be missing.
  }
  return null;
}

function enclosing(from: Span, spot: Spot): Span {
  let span = from;
  while (spot >= span.end && span.parent !== null) span = span.parent;
  return span;
}

/** A method's function starts only at its parameters; its name and modifiers belong to the node that holds it. */
function methodsOf(program: Node): Map<Node, Node & { key: Node }> {
  const methods = new Map<Node, Node & { key: Node }>();
  const pending = [program];
  for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
    if (
      node.type === "MethodDefinition" ||
      (node.type === "Property" && (node.method || node.kind !== "init"))
    )
      methods.set(node.value, node);
    forEachChild(node, (child) => pending.push(child));
  }
  return methods;
}
