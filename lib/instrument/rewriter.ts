import type { Node } from "oxc-parser";
import { Body, type Context, Variables } from "./body";
import { Insertions } from "./insertions";
import { type Names, fire } from "./names";
import type { Outline } from "./outline";
import { COUNTERS_A_BLOCK, NO_SITE, PROBE, RUNTIME_GLOBAL, counterName } from "./protocol";
import { Scope } from "./scopes";
import { StatementProbes } from "./statements";
import { type FunctionNode, forEachChild, isDirective, namesOf } from "./syntax";
import type { Place, SourceText } from "./text";
import { WaitProbes } from "./waits";

type Of<Type extends Node["type"]> = Node & { type: Type };

/** Reaches the runtime without naming a variable. Code around a `with` is never strict. */
const RUNTIME_BY_THIS = `(function(){return this})().${RUNTIME_GLOBAL}`;

export const UNTRACED: Context = { body: null, scope: null, self: "hidden", inLoop: false };

/** Where code can go without ending the directive prologue early. */
export function afterDirectives(statements: readonly Node[], start: number): number {
  return statements.findLast(isDirective)?.end ?? start;
}

export interface ProbeChoices {
  /** Whether to add trace probes to the counters. */
  trace: boolean;
  /**
   * Whether every function gets a `finally`. Without one an untraced call is cheaper, and a traced one dearer,
   * since the runtime must then look at the stack to find the calls that an exception has ended.
   */
  guardAll?: boolean;
  /** Whether a function or simple statement holds only what a compiler added. It then gets no probes. */
  isGlue?: (start: Place, end: Place) => boolean;
}

/**
 * Walks a file and gives each function its entry probe. When tracing, that is:
 *
 *     function add(a) { if(++counts0._7<0)var p=tickets[7].start(7,a),r;
 *       return r=a+1,p!==void 0&&p(1,r),r; }
 *
 * So a call that is not traced pays for its count, and for one test of a register at each statement,
 * which the optimiser removes. A guarded body reports its end from a `finally` instead.
 */
export class Rewriter {
  readonly out = new Insertions();
  readonly variables = new Variables();
  /** By function index. */
  readonly bodies: Body[] = [];
  readonly waits: WaitProbes;
  private readonly statements = new StatementProbes(this);
  private readonly derivedConstructors = new Set<Node>();
  /** Functions that an import cycle can call before their module's first statement. */
  private readonly early = new Set<Node>();
  /** The name of the counters' blocks where the walk is. */
  private counts: string;

  constructor(
    private readonly source: string,
    readonly text: SourceText,
    readonly names: Names,
    private readonly outline: Outline,
    private readonly options: ProbeChoices,
  ) {
    this.counts = names.counts;
    this.waits = new WaitProbes(this.out, text, names);
  }

  isGlue(start: number, end: number): boolean {
    return this.options.isGlue?.(this.text.place(start), this.text.place(end)) ?? false;
  }

  isCounted(index: number): boolean {
    const { asm, starts, ends } = this.outline;
    return index === 0 || !(asm.has(index) || this.isGlue(starts[index], ends[index]));
  }

  /** The variables that hold the file's blocks of counters. */
  blocks(name = this.names.counts): string[] {
    const length = Math.ceil(this.outline.functions.length / COUNTERS_A_BLOCK);
    return Array.from({ length }, (_, block) => `${name}${block}`);
  }

  counter(index: number): string {
    return `${this.counts}${Math.floor(index / COUNTERS_A_BLOCK)}.${counterName(index)}`;
  }

  /** For a module, whose `var` V8 never takes for a constant. */
  useConstantCounts(): void {
    this.counts = this.names.constantCounts;
  }

  /** Marks a hoisted function, and those in its parameters. */
  mayRunEarly(node: Node): void {
    this.early.add(node);
    if ("params" in node && node.type === "FunctionDeclaration") {
      for (const parameter of node.params) this.mayRunEarly(parameter);
    } else forEachChild(node, (child) => this.mayRunEarly(child));
  }

  visit(node: Node, context: Context): void {
    switch (node.type) {
      case "FunctionDeclaration":
      case "FunctionExpression":
      case "ArrowFunctionExpression":
        return this.early.has(node) ? this.earlyFunction(node, context) : this.function(node, context);
      case "ClassDeclaration":
      case "ClassExpression":
        return this.class(node, context);
      case "AwaitExpression":
      case "YieldExpression":
      case "ForOfStatement":
        return this.waits.around(node, () => {
          if (context.body && node.type !== "ForOfStatement") this.suspension(node, context);
          else forEachChild(node, (child) => this.visit(child, context));
        });
      case "WithStatement":
        return this.with(node, context, (inner) => this.visit(node.body, inner));
      case "PropertyDefinition":
      case "AccessorProperty":
        this.visit(node.key, context);
        if (node.value) this.visit(node.value, { ...context, body: null, self: "ready" });
        return;
      case "StaticBlock":
      case "TSModuleBlock":
        return forEachChild(node, (child) => this.visit(child, UNTRACED));
    }
    forEachChild(node, (child) => this.visit(child, context));
  }

  /** The object would see the probes' names being looked up, so a second `with` answers for them first. */
  with(node: Of<"WithStatement">, context: Context, visitBody: (context: Context) => void): void {
    const { tickets, pass, defined, asyncCall, probe, loopProbe, result, wait } = this.names;
    const accessors = (context.body ? [probe, loopProbe, result] : []).map(
      (name) => `get ${name}(){return ${name}},set ${name}(v){${name}=v}`,
    );
    const variables = new Set(
      [...this.blocks(), tickets, pass, defined, asyncCall].map((name) => name.split(".")[0]),
    );
    if (this.waits.inAsyncCall) variables.add(wait);
    this.out.add(node.object.start, `${RUNTIME_BY_THIS}.hold((`);
    this.visit(node.object, context);
    this.out.add(node.object.end, `),{__proto__:null,${[...variables, ...accessors]}})`);
    this.out.add(this.text.previousToken(node.body.start), `with(${RUNTIME_BY_THIS}.held())`);
    visitBody({ ...context, scope: context.scope && new Scope(context.scope, "with") });
  }

  /** Probes the statements of a file's top level, from `start` up to `end`. */
  topLevel(statements: readonly Node[], start: number, end: number, guarded: boolean, outer: string[]): void {
    if (!this.options.trace) {
      this.out.add(start, `${this.counter(0)}++;`);
      for (const statement of statements) this.visit(statement, UNTRACED);
      return;
    }
    const body = this.newBody(0, 0, this.source.length, []);
    body.guarded = guarded;
    body.survey(statements, outer, () => this.source.includes("eval"));
    const scope = this.newScope(null, [], statements, body);
    this.out.add(start, this.opening(body, []));
    this.statements.whole(statements, start, { body, scope, self: "hidden", inLoop: false });
    this.out.add(end, this.closing(body));
  }

  /** For a script, whose top level must keep its completion value and so has no probes. */
  untracedTopLevel(statements: readonly Node[]): void {
    if (this.options.trace) this.newBody(0, 0, this.source.length, []);
    for (const statement of statements) this.visit(statement, UNTRACED);
  }

  /** The constants may be in their dead zone, for it and for the functions inside it. */
  private earlyFunction(node: FunctionNode, outer: Context): void {
    const { counts } = this;
    this.counts = this.names.counts;
    this.function(node, outer);
    this.counts = counts;
  }

  private function(node: FunctionNode, outer: Context): void {
    const index = this.outline.indexOf.get(node)!;
    if (!this.isCounted(index)) {
      if (this.early.has(node)) this.mayRunEarly(node.body!);
      return forEachChild(node, (child) => this.visit(child, UNTRACED));
    }
    const { out, names } = this;
    const block = node.body!;
    const isBlock = block.type === "BlockStatement";
    const start = isBlock ? afterDirectives(block.body, block.start + 1) : block.start;
    const open =
      (isBlock ? ";" : "{") + (this.early.has(node) ? `${names.pass}===void 0&&${names.load}();` : "");
    const visitBody = (): void => {
      if (this.options.trace) return this.tracedFunction(node, index, start, outer);
      for (const parameter of node.params) this.visit(parameter, UNTRACED);
      out.add(start, `${this.counter(index)}++;${isBlock ? "" : "return "}`);
      this.visit(block, UNTRACED);
    };
    out.add(start, open);
    if (node.async) {
      const { name } = this.outline.functions[index];
      const { guarded } = this.surveyed(node, new Body(index, this.text));
      this.waits.function(node, { index, name, start, guarded }, visitBody);
    } else visitBody();
    if (!isBlock) out.add(block.end, "}");
  }

  private surveyed(node: FunctionNode, body: Body): Body {
    const statements = node.body!.type === "BlockStatement" ? node.body!.body : [];
    const mayEval = (): boolean => this.source.slice(node.start, node.end).includes("eval");
    body.survey(statements, node.params.flatMap(namesOf), mayEval);
    return body;
  }

  private tracedFunction(node: FunctionNode, index: number, start: number, outer: Context): void {
    const block = node.body!;
    const statements = block.type === "BlockStatement" ? block.body : [];
    const parameters = [...new Set(node.params.flatMap(namesOf))];
    const ownSelf = this.derivedConstructors.has(node) ? "unsure" : "ready";
    const self = node.type === "ArrowFunctionExpression" ? outer.self : ownSelf;
    const around = node.type === "FunctionExpression" ? hiding(node.id, outer.scope) : outer.scope;

    const unready = new Scope(around, "function");
    for (const name of parameters) unready.declare(name, "lexical", Infinity);
    for (const parameter of node.params) this.visit(parameter, { ...UNTRACED, scope: unready, self });

    const body = this.surveyed(node, this.newBody(index, node.start, node.end, parameters));
    body.hasReturn ||= block.type !== "BlockStatement";
    body.isAsync = node.async;
    const isPlain = !node.async && !node.generator;
    if (isPlain && !body.cleansUp && !this.options.guardAll) body.guarded = false;
    body.isBare = isPlain && !body.guarded;
    body.awaitsResult = node.async && node.generator;
    const context = { body, scope: this.newScope(around, parameters, statements, body), self, inLoop: false };
    this.out.add(start, this.opening(body, parameters));
    if (block.type === "BlockStatement") {
      this.statements.whole(statements, start, context);
      this.out.add(block.end - 1, this.closing(body));
    } else {
      body.startAt(body.site(block.start, block.end));
      this.out.add(start, "return ");
      this.statements.result(block, context);
      this.out.add(block.end, this.closing(body));
    }
  }

  private newBody(index: number, start: number, end: number, parameters: string[]): Body {
    const body = (this.bodies[index] = new Body(index, this.text));
    body.site(start, start, parameters);
    body.site(Math.max(this.text.previousToken(end) - 1, 0));
    body.hasClosures = (this.outline.starts[index + 1] ?? end) < end;
    return body;
  }

  private newScope(
    parent: Scope | null,
    parameters: string[],
    statements: readonly Node[],
    body: Body,
  ): Scope {
    const scope = new Scope(parent, "function");
    scope.declareVars(statements);
    for (const name of parameters) scope.declare(name, "var");
    scope.declareLexicals(statements);
    this.variables.own(scope, body);
    return scope;
  }

  private opening(body: Body, parameters: string[]): string {
    const { tickets, probe, loopProbe, result } = this.names;
    const { index, guarded } = body;
    const declared = [`${probe}=${tickets}[${index}].start(${[index, ...parameters]})`];
    if (body.hasLoop) declared.push(`${loopProbe}=${probe}`);
    if (body.hasReturn) declared.push(guarded ? `${result}=${probe}` : result);
    return `if(++${this.counter(index)}<0)var ${declared};${guarded ? "try{" : ""}`;
  }

  /**
   * Catching and throwing again would move the line that Node quotes for an uncaught exception. An async
   * function turns it into a rejection anyway, for which Node takes the line from the error itself.
   */
  private closing(body: Body): string {
    if (!body.guarded) return "";
    const { probe, result, temporary } = this.names;
    const rejects = body.isAsync
      ? `catch(${temporary}){${fire(probe, body.probe(PROBE.rejects, NO_SITE), temporary)};throw ${temporary}}`
      : "";
    const exit = fire(probe, body.probe(PROBE.exit, NO_SITE), ...(body.hasReturn ? [result] : []));
    return `}${rejects}finally{${exit}}`;
  }

  private class(node: Of<"ClassDeclaration" | "ClassExpression">, outer: Context): void {
    if (node.declare) return;
    for (const member of node.body.body)
      if (node.superClass && member.type === "MethodDefinition" && member.kind === "constructor")
        this.derivedConstructors.add(member.value);
    if (this.options.trace) this.out.add(node.body.start + 1, `static{${this.names.defined}?.(this)}`);
    const context = { ...outer, scope: hiding(node.id, outer.scope) };
    forEachChild(node, (child) => this.visit(child, context));
  }

  private suspension(node: Of<"AwaitExpression" | "YieldExpression">, context: Context): void {
    const body = context.body!;
    const site = body.site(node.start, node.end);
    const { pass, probe } = this.names;
    const leaving = body.probe(node.type === "AwaitExpression" ? PROBE.awaits : PROBE.yields, site);
    const suspends = `${pass}(${probe},${leaving}`;
    // In its messages V8 calls an optional chain "(intermediate value)", as it does an `await`.
    this.out.add(node.start, `${pass}?.(${probe},${body.probe(PROBE.resumed, site)},`);
    if (node.argument) {
      this.out.add(node.argument.start, `${suspends},`);
      this.visit(node.argument, context);
    } else this.out.add(node.end, suspends);
    this.out.add(node.end, "))");
  }
}

/** A function or class can see its own name, which hides any variable of that name outside. */
function hiding(id: { name: string } | null, outer: Scope | null): Scope | null {
  if (id === null || outer === null) return outer;
  const scope = new Scope(outer, "block");
  scope.declare(id.name, "lexical", Infinity, false);
  return scope;
}
