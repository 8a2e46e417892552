import type { Node } from "oxc-parser";
import type { TraceSite } from "../model/trace";
import type { Insertions } from "./insertions";
import type { Names } from "./names";
import { ASYNC_ROLE } from "./protocol";
import { type FunctionNode, forEachChild, isFunction } from "./syntax";
import type { SourceText } from "./text";

type Wrap = Record<"before" | "after", [offset: number, text: string][]>;

interface AsyncBody {
  index: number;
  name: string;
  /** Where its first probe goes. */
  start: number;
  /** Whether its statements keep their meaning inside `try`. */
  guarded: boolean;
}

/**
 * Lets the runtime follow each call of an async function, whether or not it is traced:
 *
 *     async function f() { var w=async(0,0);try{ w.back(await w.wait(1,g())) }finally{w.end()} }
 *
 * An `await` that throws skips `back`, so every `catch` and `finally` starts with one. No probe adds a promise or
 * a turn. `AsyncCall` in lib/agent/waits has the methods.
 */
export class WaitProbes {
  /** For each async function its own site, then those of its awaits. */
  readonly sites: TraceSite[] = [];
  private readonly wraps = new Map<Node, Wrap>();
  private depth = 0;

  constructor(
    private readonly out: Insertions,
    private readonly text: SourceText,
    private readonly names: Names,
  ) {}

  /** Whether the walk is inside a function that has a `w`. */
  get inAsyncCall(): boolean {
    return this.depth > 0;
  }

  /** Puts a node's probes around those that `visit` adds. */
  around<Result>(node: Node, visit: () => Result): Result {
    const wrap = this.wraps.get(node);
    for (const [offset, text] of wrap?.before ?? []) this.out.add(offset, text);
    const result = visit();
    for (const [offset, text] of wrap?.after ?? []) this.out.add(offset, text);
    return result;
  }

  function(node: FunctionNode, { index, name, start, guarded }: AsyncBody, visit: () => void): void {
    const block = node.body!;
    const { asyncCall, wait } = this.names;
    const site = this.addSite(index, node.start);
    const iterates = node.generator || /(?:^|\.)next$/.test(name);
    const role = ASYNC_ROLE[!guarded ? "endless" : iterates ? "iterator" : "plain"];
    this.out.add(start, `var ${wait}=${asyncCall}(${site},${role});${guarded ? "try{" : ""}`);
    this.plan(block, index, site);
    this.depth++;
    visit();
    this.depth--;
    if (guarded)
      this.out.add(block.type === "BlockStatement" ? block.end - 1 : block.end, `}finally{${wait}.end()}`);
  }

  /** A module cannot be put inside `try`, but one that throws has nothing left to wait for. */
  module(statements: readonly Node[], start: number, end: number, visit: () => void): void {
    if (!statements.some(awaits)) return visit();
    const { asyncCall, wait } = this.names;
    const site = this.addSite(0, statements.find(awaits)!.start);
    this.out.add(start, `var ${wait}=${asyncCall}(${site},${ASYNC_ROLE.plain});`);
    for (const statement of statements) this.plan(statement, 0, site);
    visit();
    this.out.add(end, `;${wait}.end();`);
  }

  private addSite(fn: number, offset: number): number {
    const { line, column } = this.text.place(offset);
    return this.sites.push({ fn, line, column, endLine: line, variables: [] }) - 1;
  }

  /** Numbers the awaits of one function, counting from its own site. */
  private plan(node: Node, fn: number, first: number, labelStart = node.start): void {
    if (isFunction(node)) return;
    const { out, names } = this;
    const { wait } = names;
    if (node.type === "AwaitExpression") {
      this.enclose(node, `wait(${this.addSite(fn, node.start) - first},`);
    } else if (node.type === "YieldExpression") {
      this.enclose(node, node.delegate ? "delegate(" : "yield(");
    } else if (node.type === "ForOfStatement" && node.await) {
      this.loop(node, labelStart, this.addSite(fn, node.start) - first);
    } else if (node.type === "TryStatement") {
      for (const block of [node.handler?.body, node.finalizer])
        if (block) out.add(block.start + 1, `${wait}.back();`);
    }
    const isLabel = node.type === "LabeledStatement";
    forEachChild(node, (child) => this.plan(child, fn, first, isLabel ? labelStart : child.start));
  }

  /** In its messages V8 calls an optional chain "(intermediate value)", as it does an `await`. */
  private enclose(node: Node & { argument: Node | null }, call: string): void {
    const { wait } = this.names;
    const before: Wrap["before"] = [
      [node.start, `${wait}.back?.(`],
      [node.argument?.start ?? node.end, `${wait}.${call}`],
    ];
    this.wraps.set(node, { before, after: [[node.end, "))"]] });
  }

  /** The loop waits after its source is evaluated and after each round, however that round ends. */
  private loop(node: Node & { type: "ForOfStatement" }, start: number, number: number): void {
    const { wait } = this.names;
    this.wraps.set(node, {
      before: [
        [start, "try{"],
        [node.right.start, `${wait}.pull(${number},`],
        [this.text.previousToken(node.body.start), `try{${wait}.back();`],
      ],
      after: [
        [node.right.end, ")"],
        [node.end, `}finally{${wait}.pull(${number})}}finally{${wait}.back()}`],
      ],
    });
  }
}

function awaits(node: Node): boolean {
  if (node.type === "AwaitExpression" || (node.type === "ForOfStatement" && node.await)) return true;
  let found = false;
  if (!isFunction(node)) forEachChild(node, (child) => void (found ||= awaits(child)));
  return found;
}
