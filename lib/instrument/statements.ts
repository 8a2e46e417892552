import type { Node } from "oxc-parser";
import { type Context, type Variables, isLoop } from "./body";
import { type Changes, changesOf } from "./changes";
import type { Insertions } from "./insertions";
import { type Names, fire } from "./names";
import { END_SITE, NO_SITE, PROBE, type ProbeKind } from "./protocol";
import { Scope, declarationOf } from "./scopes";
import { forEachChild, isDirective, namesOf, targetsOf } from "./syntax";
import type { SourceText } from "./text";
import type { WaitProbes } from "./waits";

type Of<Type extends Node["type"]> = Node & { type: Type };

/** What the next probe must report before it announces a statement. `entry` needs no probe. */
type Report = { kind: ProbeKind; site: number; values: string[] } | "entry" | null;

function runs(statement: Node): boolean {
  const node = declarationOf(statement);
  if (isDirective(node) || ("declare" in node && node.declare)) return false;
  if (node.type.startsWith("TS")) return node.type.endsWith("Expression");
  return !/^(?:EmptyStatement|(?:Function|Import|ExportNamed|ExportAll)Declaration)$/.test(node.type);
}

function isAbrupt(node: Node | undefined): boolean {
  return node?.type === "ReturnStatement" || node?.type === "ThrowStatement";
}

/** What walks the file, and hands its statements over. */
interface Walker {
  readonly out: Insertions;
  readonly names: Names;
  readonly text: SourceText;
  readonly variables: Variables;
  readonly waits: WaitProbes;
  isGlue(start: number, end: number): boolean;
  visit(node: Node, context: Context): void;
  with(node: Of<"WithStatement">, context: Context, visitBody: (context: Context) => void): void;
}

/**
 * Puts one probe between every two statements. It reports the variables of the first and announces the second:
 *
 *     let total = 0;  ;p!==void 0&&p(1,total);
 *     total += add(); ;p!==void 0&&p(2,total);
 *
 * Probes go at the end of the line before, so most columns stay as they were.
 */
export class StatementProbes {
  constructor(private readonly rewriter: Walker) {}

  /** The statements of a function or file, which start at `start`. */
  whole(statements: readonly Node[], start: number, context: Context): void {
    const ends = isAbrupt(statements.findLast(runs)) ? NO_SITE : END_SITE;
    this.list(statements, start, "entry", context, ends);
  }

  /** What follows `return`, or is the whole body of an arrow function. */
  result(value: Node, context: Context): void {
    const { out, names } = this.rewriter;
    const body = context.body!;
    const changed = this.readable(changesOf([value], false), context, value.start);
    const { result, pass, probe } = names;
    const waits = body.awaitsResult || context.disposes;
    const wrappers: [string, string][] = [[`${result}=`, ""]];
    const isCall = value.type === "CallExpression" || value.type === "NewExpression";
    if (waits) wrappers.push([`${pass}(${probe},${body.probe(PROBE.pauses, NO_SITE)},(`, "))"]);
    // V8 would name anonymous functions after `result`, unless a call is what is assigned.
    else if (body.hasClosures && !isCall) wrappers.push([`${pass}(void 0,0,(`, "))"]);
    else if (value.type === "SequenceExpression") wrappers.push(["(", ")"]);
    const shown = waits ? [] : changed;
    const site = shown.length > 0 ? body.site(value.start, value.end, shown) : NO_SITE;
    if (!body.guarded)
      wrappers.unshift(["", `,${fire(probe, body.probe(PROBE.returned, site), ...shown, result)},${result}`]);
    else if (shown.length > 0)
      wrappers.unshift(["", `,${fire(probe, body.probe(PROBE.changed, site), ...shown)},${result}`]);
    out.add(value.start, wrappers.map(([before]) => before).join(""));
    this.rewriter.visit(value, context);
    out.add(
      value.end,
      wrappers.reduce((closing, [, after]) => after + closing, ""),
    );
  }

  private list(
    statements: readonly Node[],
    start: number,
    first: Report,
    outer: Context,
    last = NO_SITE,
  ): void {
    let context = outer;
    // Hoisted functions come first, so that the variables they change are known.
    for (const statement of statements) if (!this.isStep(statement)) this.rewriter.visit(statement, context);
    let report = first;
    let offset = start;
    let disposal: Report = null;
    const lastTry = statements.findLast((each) => each.type === "TryStatement");
    for (const statement of statements) {
      if (!this.isStep(statement)) continue;
      const site = this.siteOf(statement, context);
      const leadsToTry = lastTry !== undefined && statement.start <= lastTry.start;
      this.probe(offset, report, site, leadsToTry ? { ...context, shielded: true } : context);
      report = this.statement(statement, site, context);
      offset = statement.end;
      if (statement.type === "VariableDeclaration" && statement.kind === "await using") {
        context = { ...outer, disposes: true };
        disposal = { kind: PROBE.pauses, site, values: [] };
      }
    }
    this.probe(offset, report, last, context);
    if (last === NO_SITE) this.probe(offset, disposal, NO_SITE, context);
  }

  private isStep(statement: Node): boolean {
    const isSimple = statement.type === "ExpressionStatement" || statement.type === "VariableDeclaration";
    return runs(statement) && !(isSimple && this.rewriter.isGlue(statement.start, statement.end));
  }

  private probe(offset: number, report: Report, next: number, { body, inLoop, shielded }: Context): void {
    if (report === "entry") return body!.startAt(next);
    if (report === null && next === NO_SITE) return;
    const { probe, loopProbe } = this.rewriter.names;
    const number = body!.probe(report?.kind ?? PROBE.next, report?.site ?? NO_SITE, next);
    const passed = [number, ...(report?.values ?? [])].join();
    const call = inLoop
      ? `${probe}!==void 0&&${loopProbe}!==void 0&&(${loopProbe}=${loopProbe}(${passed}))`
      : fire(probe, passed);
    this.rewriter.out.add(offset, shielded ? `;try{${call}}catch{}` : `;${call};`);
  }

  /** A compound statement's site covers its head. Blocks and `try` have no head, and no site. */
  private siteOf(statement: Node, { body }: Context): number {
    const node = declarationOf(statement);
    if (node.type === "BlockStatement" || node.type === "TryStatement") return NO_SITE;
    let { end } = statement;
    if (node.type === "IfStatement") end = node.test.end;
    else if (node.type === "SwitchStatement") end = node.discriminant.end;
    else if (node.type === "ClassDeclaration") end = node.body.start;
    else if (isLoop(node) || node.type === "WithStatement")
      end = this.rewriter.text.previousToken((node as Of<"WhileStatement">).body.start);
    return body!.site(statement.start, end);
  }

  private readable(changes: Changes, context: Context, offset: number): string[] {
    return this.rewriter.variables.readable(changes, context, offset);
  }

  /** Gives a site its variables, or a twin if it has others already. */
  private report(kind: ProbeKind, site: number, values: string[], { body }: Context): Report {
    if (values.length === 0 && kind === PROBE.changed) return null;
    const { sites } = body!;
    if (sites[site].variables.length === 0) sites[site].variables = values;
    if (sites[site].variables.join() === values.join()) return { kind, site, values };
    return { kind, site: sites.push({ ...sites[site], variables: values, lasts: undefined }) - 1, values };
  }

  private statement(statement: Node, site: number, context: Context): Report {
    const node = declarationOf(statement);
    const { shadowed } = context.body!;
    const before = shadowed.length;
    const changes = this.parts(node, site, context) ?? changesOf([], false);
    const reappearing = shadowed.splice(before);
    for (const name of reappearing) changes.names.set(name, changes.names.get(name) === true);
    const values = this.readable(changes, context, statement.start);
    if (values.length === 0) return null;
    if (reappearing.length === 0 && !isLoop(node)) return this.report(PROBE.changed, site, values, context);
    // A step of its own, or these values would replace those of the last step inside.
    const offset = isLoop(node) ? node.start : node.end - 1;
    return { kind: PROBE.round, site: context.body!.site(offset, offset, values), values };
  }

  /** Probes the inside of a statement. Gives what may have changed since the last probe in it. */
  private parts(node: Node, site: number, context: Context): Changes | void {
    const { rewriter } = this;
    switch (node.type) {
      case "BlockStatement":
        return this.nested(node, context, () => null);
      case "IfStatement": {
        rewriter.visit(node.test, context);
        const head = this.head(PROBE.changed, changesOf([node.test], false), site, node.start, context);
        this.nested(node.consequent, context, head);
        return node.alternate ? this.nested(node.alternate, context, head) : changesOf([node.test], false);
      }
      case "SwitchStatement":
        return this.switch(node, site, context);
      case "TryStatement":
        return this.try(node, context);
      case "WithStatement":
        return rewriter.with(node, context, (inner) => this.nested(node.body, inner, () => null));
      case "ReturnStatement":
        return this.return(node, context);
      case "ThrowStatement":
        return this.throw(node, site, context);
      default:
        if (isLoop(node))
          return rewriter.waits.around(node, () => this.loop(node as Of<"ForStatement">, site, context));
        rewriter.visit(node, context);
        return changesOf([node], true);
    }
  }

  /** Reports what a head changed as its body starts, but for the names that the body hides. */
  private head(
    kind: ProbeKind,
    changes: Changes,
    site: number,
    offset: number,
    context: Context,
  ): (inner: Scope) => Report {
    const names = this.readable(changes, context, offset);
    return (inner: Scope): Report => {
      const visible = names.filter((name) => inner.resolve(name) === context.scope!.resolve(name));
      return this.report(kind, site, visible, context);
    };
  }

  private enter(declarations: readonly Node[], context: Context, inOrder = true): Context & { scope: Scope } {
    const scope = new Scope(context.scope, "block");
    scope.declareLexicals(declarations, inOrder);
    this.noteShadows(scope.names, context);
    return { ...context, scope };
  }

  private noteShadows(names: readonly string[], { body, scope }: Context): void {
    for (const name of names)
      if (scope!.resolve(name)?.scope.owner === scope!.owner) body!.shadowed.push(name);
  }

  /** A block, or a lone statement, which gets braces. */
  private nested(node: Node, context: Context, first: (scope: Scope) => Report): void {
    const { out, text } = this.rewriter;
    const isBlock = node.type === "BlockStatement";
    const statements = isBlock ? node.body : [node];
    const start = isBlock ? node.start + 1 : text.previousToken(node.start);
    const inner = this.enter(statements, context);
    if (!isBlock) out.add(start, "{");
    const report = first(inner.scope);
    const firstSite = context.body!.sites.length;
    this.list(statements, start, report, inner);
    context.body!.endBlock(inner.scope, firstSite);
    if (!isBlock) out.add(node.end, "}");
  }

  private loop(
    node: Of<"ForStatement" | "ForInStatement" | "ForOfStatement" | "WhileStatement" | "DoWhileStatement">,
    site: number,
    outer: Context,
  ): Changes {
    const { out, names, text } = this.rewriter;
    const parts: Node[] = [];
    forEachChild(node, (child) => void (child !== node.body && parts.push(child)));
    const context = this.enter(parts, outer);
    const changes = changesOf(parts, false, false);
    if ("left" in node)
      for (const target of targetsOf(node.left))
        if (target.type === "Identifier") changes.names.set(target.name, true);

    const awaits = node.type === "ForOfStatement" && node.await;
    const pause = awaits ? outer.body!.probe(PROBE.pauses, site) : 0;
    for (const part of parts) {
      const isSource = awaits && part === node.right;
      if (isSource) out.add(part.start, `${names.pass}(${names.probe},${pause},`);
      this.rewriter.visit(part, context);
      if (isSource) out.add(part.end, ")");
    }
    if (awaits) out.add(text.previousToken(node.body.start), "try{");
    const round = this.head(PROBE.round, changes, site, node.body.start, context);
    this.nested(node.body, { ...context, inLoop: true }, round);
    if (awaits) out.add(node.body.end, `}finally{${fire(names.probe, pause)}}`);
    outer.body!.endBlock(context.scope, site);

    const after = changesOf(parts, false, false);
    for (const name of context.scope.names) after.names.delete(name);
    return after;
  }

  private switch(node: Of<"SwitchStatement">, site: number, outer: Context): Changes {
    const { rewriter } = this;
    rewriter.visit(node.discriminant, outer);
    const changes = changesOf([node.discriminant], false);
    const head = this.head(PROBE.changed, changes, site, node.start, outer);
    const context = this.enter(
      node.cases.flatMap((each) => each.consequent),
      outer,
      false,
    );
    for (const { test, consequent } of node.cases) {
      if (test) rewriter.visit(test, context);
      if (consequent.length === 0) continue;
      this.list(consequent, rewriter.text.previousToken(consequent[0].start), head(context.scope), context);
    }
    outer.body!.endBlock(context.scope, site);
    return changes;
  }

  private try({ block, handler, finalizer }: Of<"TryStatement">, context: Context): void {
    const { out, names } = this.rewriter;
    const body = context.body!;
    this.nested(block, context, () => null);
    if (handler) this.catch(handler, context);
    if (!finalizer) return;
    // A `finally` that throws or jumps cancels the result that was on its way out.
    const holdsResult = body.guarded && body.hasReturn;
    const { temporary, result, probe } = names;
    if (holdsResult) out.add(finalizer.start + 1, `let ${temporary}=${result};${result}=${probe};`);
    this.nested(finalizer, { ...context, shielded: true }, () => null);
    if (holdsResult) out.add(finalizer.end - 1, `;${result}=${names.pass}(void 0,0,${temporary})`);
  }

  private catch({ start, param, body: block }: Of<"CatchClause">, outer: Context): void {
    const { out, names } = this.rewriter;
    const declared = namesOf(param);
    const scope = new Scope(outer.scope, "block");
    for (const name of declared) scope.declare(name, "lexical", block.start);
    this.noteShadows(declared, outer);
    const context = { ...outer, scope };
    if (param) this.rewriter.visit(param, context);
    else out.add(start + "catch".length, `(${names.temporary})`);
    const site = outer.body!.site(start, block.start, declared);
    const kind = param === null || param.type === "Identifier" ? PROBE.caught : PROBE.round;
    this.nested(block, { ...context, shielded: true }, () => ({
      kind,
      site,
      values: param ? declared : [names.temporary],
    }));
    outer.body!.endBlock(scope, site);
  }

  private return(node: Of<"ReturnStatement">, context: Context): void {
    const { out, names, text } = this.rewriter;
    if (node.argument) return this.result(node.argument, context);
    // `return undefined` would cost an async generator a turn, so the statement itself stays bare.
    const { probe, result, pass } = names;
    const body = context.body!;
    const note = body.guarded
      ? `${result}=${pass}(void 0,0)`
      : fire(probe, body.probe(PROBE.returned, NO_SITE));
    out.add(text.previousToken(node.start), `{${note};`);
    out.add(node.end, "}");
  }

  /** Node quotes the line of an uncaught `throw`, so one that has its line to itself is left as it is. */
  private throw(node: Of<"ThrowStatement">, site: number, context: Context): void {
    const { out, names, text } = this.rewriter;
    const next = text.nextToken(node.end);
    const startsLine = text.line(text.previousToken(node.start)) < text.line(node.start);
    const hasOwnLine = startsLine && text.line(next) > text.line(node.end);
    if (hasOwnLine) out.move(node.end, next);
    if (hasOwnLine || context.body!.isAsync) return this.rewriter.visit(node.argument, context);
    out.add(node.argument.start, `${names.pass}(${names.probe},${context.body!.probe(PROBE.thrown, site)},(`);
    this.rewriter.visit(node.argument, context);
    out.add(node.argument.end, "))");
  }
}
