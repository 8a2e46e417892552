import type { Node } from "oxc-parser";
import { type SourceKind, type Tree, parser } from "./parsers";
import { TOO_LARGE, isTooLarge } from "./size-limit";

export type { SourceKind };

export interface ParseOptions {
  /** Left out: CommonJS if it parses as that, else a module, as Node decides. */
  kind?: SourceKind;
  /** Whether the text still has its types. */
  typescript?: boolean;
}

export interface Parsed extends Tree {
  source: string;
  kind: SourceKind;
}

export type FunctionNode = Extract<Node, { params: unknown; generator: boolean }>;

/** The syntax tree, or the first error. */
export function parse(source: string, options: ParseOptions): Parsed | string {
  if (isTooLarge(source)) return TOO_LARGE;
  let problem: string | undefined;
  for (const kind of options.kind ? [options.kind] : (["commonjs", "module"] as const)) {
    const tree = parser().parse(source, kind, options.typescript ?? false);
    if (typeof tree !== "string") return { source, kind, ...tree };
    problem ??= tree;
  }
  return problem!;
}

/** Overloads and `declare` signatures have no body, and are not functions here. */
export function isFunction(node: Node): node is FunctionNode {
  const { type } = node;
  return (
    type === "FunctionDeclaration" || type === "FunctionExpression" || type === "ArrowFunctionExpression"
  );
}

export function forEachChild(node: Node, visit: (child: Node) => void): void {
  parser().forEachChild(node, visit);
}

/** Parentheses and TypeScript's assertions, which do nothing when run. */
export function isWrapper(node: Node): node is Node & { expression: Node } {
  switch (node.type) {
    case "ParenthesizedExpression":
    case "TSAsExpression":
    case "TSSatisfiesExpression":
    case "TSNonNullExpression":
    case "TSTypeAssertion":
      return true;
    default:
      return false;
  }
}

export function unwrap(node: Node): Node {
  return isWrapper(node) ? unwrap(node.expression) : node;
}

export function isDirective(node: Node): node is Node & { directive: string } {
  return node.type === "ExpressionStatement" && typeof node.directive === "string";
}

/** The variables, `this` and members that a pattern assigns to. */
export function targetsOf(pattern: Node | null): Node[] {
  switch (pattern?.type) {
    case undefined:
      return [];
    case "ArrayPattern":
      return pattern.elements.flatMap(targetsOf);
    case "ObjectPattern":
      return pattern.properties.flatMap((each) => targetsOf(each.type === "Property" ? each.value : each));
    case "AssignmentPattern":
      return targetsOf(pattern.left);
    case "RestElement":
      return targetsOf(pattern.argument);
    case "TSParameterProperty":
      return targetsOf(pattern.parameter);
    default:
      return [pattern!];
  }
}

/** The names that a pattern declares. TypeScript's `this` parameter is none. */
export function namesOf(pattern: Node | null): string[] {
  return targetsOf(pattern).flatMap((each) =>
    each.type === "Identifier" && each.name !== "this" ? [each.name] : [],
  );
}
