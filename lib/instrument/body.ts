import type { Node } from "oxc-parser";
import type { TraceSite } from "../model/trace";
import type { Changes } from "./changes";
import { NO_SITE, PROBE, PROBE_FIELDS, type ProbeKind } from "./protocol";
import { type Binding, type Scope, declarationOf, forEachStatement } from "./scopes";
import { isFunction, namesOf } from "./syntax";
import type { SourceText } from "./text";

/** Where the walk is. */
export interface Context {
  /** `null` where statements are not traced. */
  body: Body | null;
  scope: Scope | null;
  /** In a derived constructor, `this` is `unsure` until `super()` returns. */
  self: "hidden" | "unsure" | "ready";
  inLoop: boolean;
  /** In and just before cleanup code, which must run even where the stack has no room for a probe. */
  shielded?: boolean;
  /** After an `await using`, which waits when its block is left. */
  disposes?: boolean;
}

/** A statement that calls a closure shows at most this many variables that closures change. */
const MOST_CLOSURE_VARIABLES = 8;

export function isLoop(node: Node): boolean {
  return /^(?:For|ForIn|ForOf|While|DoWhile)Statement$/.test(node.type);
}

function cleansUp(node: Node): boolean {
  if (node.type === "TryStatement") return Boolean(node.finalizer);
  if (node.type === "VariableDeclaration") return node.kind.endsWith("using");
  let returns = false;
  if (node.type === "ForOfStatement")
    forEachStatement(node.body, (each) => (returns ||= each.type === "ReturnStatement"));
  return returns;
}

/** The sites and probes of one function, or of a file's top level, as they are found. */
export class Body {
  readonly sites: TraceSite[] = [];
  readonly probes: number[] = [PROBE.next, NO_SITE, NO_SITE];
  /** Its own variables that a block has just hidden. Readers know variables by name, so they are shown again. */
  readonly shadowed: string[] = [];
  readonly changedByClosures = new Set<Binding>();
  hasLoop = false;
  hasReturn = false;
  /** Whether it is wrapped in `try … finally`. */
  guarded = true;
  /** Whether code of its own can run after a `return`, as a `finally` block or an iterator's cleanup does. */
  cleansUp = false;
  /** Whether it is a plain function that is not guarded. */
  isBare = false;
  hasClosures = false;
  isAsync = false;
  /** An async generator awaits what it returns. */
  awaitsResult = false;

  constructor(
    readonly index: number,
    private readonly text: SourceText,
  ) {}

  /**
   * Inside `try`, function declarations belong to a block. That changes nothing unless one of their names is
   * declared twice, or `eval` may declare it.
   */
  survey(statements: readonly Node[], outerNames: readonly string[], mayEval: () => boolean): void {
    const taken = new Set([...outerNames, "arguments"]);
    const functions: string[] = [];
    for (const statement of statements) {
      const top = declarationOf(statement);
      forEachStatement(statement, (node) => {
        this.cleansUp ||= cleansUp(node);
        if (isLoop(node)) this.hasLoop = true;
        else if (node.type === "ReturnStatement") this.hasReturn = true;
        else if (node.type === "VariableDeclaration" && node.kind === "var")
          for (const name of node.declarations.flatMap(({ id }) => namesOf(id))) taken.add(name);
        else if (isFunction(node) && node.id) {
          if (node === top) functions.push(node.id.name);
          else taken.add(node.id.name);
        }
      });
    }
    const clash = functions.some((name) => taken.has(name)) || new Set(functions).size < functions.length;
    if (clash || (functions.length > 0 && mayEval())) this.guarded = false;
  }

  site(start: number, end = start, variables: string[] = []): number {
    const { line, column } = this.text.place(start);
    const endLine = end > start ? this.text.line(end - 1) : line;
    return this.sites.push({ fn: this.index, line, column, endLine, variables }) - 1;
  }

  /** A block's sites run from `first` to the last so far. Its variables mean nothing at any other. */
  endBlock({ names }: Scope, first: number): void {
    const { sites } = this;
    const undeclared = new Set(names);
    for (let at = first; at < sites.length && undeclared.size > 0; at++) {
      const site = sites[at];
      for (const [index, name] of site.variables.entries()) {
        if (site.lasts?.[index] || !undeclared.delete(name)) continue;
        site.lasts = (site.lasts ?? site.variables.map(() => 0)).with(index, sites.length - at);
      }
    }
  }

  probe(kind: ProbeKind, site: number, next = NO_SITE): number {
    return this.probes.push(kind, site, next) / PROBE_FIELDS - 1;
  }

  /** Says which statement starts right after entry, which then needs no probe of its own. */
  startAt(site: number): void {
    this.probes[PROBE_FIELDS - 1] = site;
  }
}

/** Tracks which function each scope belongs to, so that closures can tell it what they change. */
export class Variables {
  private readonly owners = new Map<Scope, Body>();

  own(scope: Scope, body: Body): void {
    this.owners.set(scope, body);
  }

  /** Those of the changed variables that a probe at `offset` can read without throwing or running a getter. */
  readable(changes: Changes, { body, scope, self }: Context, offset: number): string[] {
    const names = new Set<string>();
    const isReady = (binding: Binding): boolean =>
      binding.kind === "var" || (binding.scope.owner === scope!.owner && binding.ready <= offset);

    for (const [name, sure] of changes.names) {
      if (name === "this") {
        if (self === "ready" || (self === "unsure" && sure)) names.add(name);
        continue;
      }
      const binding = scope!.resolve(name);
      if (!binding?.shown) continue;
      if (sure || isReady(binding)) names.add(name);
      if (binding.scope.owner !== scope!.owner)
        this.owners.get(binding.scope.owner)?.changedByClosures.add(binding);
    }

    const isOwnFunction = (name: string): boolean => {
      const binding = scope!.resolve(name);
      return binding?.shown === false && binding.scope.owner === scope!.owner;
    };
    if (changes.calls && (changes.hasFunction || changes.invoked.some(isOwnFunction))) {
      const most = names.size + MOST_CLOSURE_VARIABLES;
      for (const binding of body!.changedByClosures) {
        if (names.size === most) break;
        if (scope!.resolve(binding.name) === binding && isReady(binding)) names.add(binding.name);
      }
    }
    return [...names];
  }
}
