import type { TraceSite } from "../model/trace";
import type { Body } from "./body";
import type { ColumnMap } from "./columns";
import { freshNames } from "./names";
import { type OutlinedFunction, hash, outlineOf } from "./outline";
import { type FunctionPlan, INSERTION_START, RUNTIME_GLOBAL } from "./protocol";
import { type ProbeChoices, Rewriter, afterDirectives } from "./rewriter";
import { Scope, declarationOf } from "./scopes";
import { type ParseOptions, type Parsed, parse } from "./syntax";
import { SourceText } from "./text";

export interface InstrumentOptions extends ParseOptions, ProbeChoices {
  /** The name under which the code registers with the probe runtime. */
  key: string;
}

export interface Instrumented {
  ok: true;
  /** Needs nothing but the probe runtime. Every line of the source keeps its number. */
  code: string;
  /** As from `outline`. Counts and sites refer to these by index. */
  functions: (OutlinedFunction & { counted: boolean })[];
  sites: TraceSite[];
  columns: ColumnMap;
}

export interface NotInstrumented {
  ok: false;
  reason: string;
}

const COMMONJS_PARAMETERS = ["exports", "require", "module", "__filename", "__dirname"];

/** Before a first line that is only a comment as long as it comes first, nothing can be inserted. */
function firstOffset({ source, program, comments }: Parsed, text: SourceText): number {
  const first = program.body[0]?.start ?? source.length;
  const isFragile =
    source.startsWith("#!") || comments.some((c) => c.start < first && source.startsWith("-->", c.start));
  return afterDirectives(program.body, isFragile ? text.lineStart(text.line(first)) : 0);
}

function tablesOf(bodies: Body[], functions: OutlinedFunction[]): { sites: TraceSite[]; plans: string } {
  const sites: TraceSite[] = [];
  const plans = functions.map(({ name }, index) => {
    const body = bodies[index];
    if (!body) return "";
    const variables = body.sites.map((site) => site.variables);
    const plan: FunctionPlan = [name, sites.length, body.probes, variables, body.isBare ? 1 : 0];
    for (const site of body.sites) sites.push(site);
    return JSON.stringify(plan);
  });
  return { sites, plans: sites.length === 0 ? "" : plans.join("\n") };
}

function stringLiteral(text: string): string {
  return JSON.stringify(text).replace(
    /[\u00a0\u2028\u2029]/g,
    (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

function rewrite(parsed: Parsed, options: InstrumentOptions): Instrumented {
  const { key, typescript } = options;
  const { kind, program } = parsed;
  // What follows the source must not land in a comment on its last line.
  const source = /[\n\r]/.test(parsed.source.slice(-1)) ? parsed.source : `${parsed.source}\n`;
  const text = new SourceText({ ...parsed, source });
  const outline = outlineOf(parsed, text);
  const declared = new Scope(null, "function");
  declared.declareLexicals(program.body);
  // A script's declarations are global. A block keeps ours private, unless it would capture the script's.
  const inRuntime = kind === "script" && declared.names.length > 0;
  const names = inRuntime ? freshNames(source, hash(key), RUNTIME_GLOBAL) : freshNames(source);
  const rewriter = new Rewriter(source, text, names, outline, options);
  const { out } = rewriter;
  const start = firstOffset(parsed, text);
  const { tickets, pass, defined, asyncCall, load } = names;
  const blocks = rewriter.blocks();
  const counts = blocks.map((name, block) => `${block}:${name}`);
  const handles = `{counts:{${counts}},tickets:${tickets},pass:${pass},defined:${defined},asyncCall:${asyncCall}}`;

  if (kind === "script") rewriter.untracedTopLevel(program.body);
  else {
    if (kind === "module") {
      for (const node of program.body.map(declarationOf))
        if (node.type === "FunctionDeclaration") rewriter.mayRunEarly(node);
      const constants = rewriter
        .blocks(names.constantCounts)
        .map((name, block) => `${name}=${blocks[block]}`);
      out.add(start, `;var ${[...blocks, tickets, pass, defined, asyncCall]};${load}();const ${constants};`);
      rewriter.useConstantCounts();
      // V8 takes a variable that is assigned only where it is declared for a constant.
    } else out.add(start, `;var${handles}=${load}();`);
    // Inside a block, `const module` would stop being the syntax error that it is.
    const redeclares = declared.names.some((name) => COMMONJS_PARAMETERS.includes(name));
    const guarded = kind === "commonjs" && !redeclares && !typescript;
    const visit = (): void =>
      rewriter.topLevel(program.body, start, source.length, guarded, COMMONJS_PARAMETERS);
    if (kind === "module" && source.includes("await"))
      rewriter.waits.module(program.body, start, source.length, visit);
    else visit();
  }

  const { sites, plans } = tablesOf(rewriter.bodies, outline.functions);
  const firstWait = sites.length;
  for (const site of rewriter.waits.sites) sites.push(site);
  const facts = [stringLiteral(key), outline.functions.length, sites.length, stringLiteral(plans), firstWait];
  const loaded = `${RUNTIME_GLOBAL}.load(${facts})`;
  const loading = `${handles}=${loaded}`;
  // A declaration, unlike an expression, leaves a script's completion value alone.
  if (inRuntime) out.prepend(start, `;var{}=[${loading},${rewriter.counter(0)}++];`);
  else if (kind === "script") {
    out.prepend(start, `;{const${loading},{}=[${rewriter.counter(0)}++];`);
    out.add(source.length, "}");
  } else out.add(source.length, `;function ${load}(){return ${kind === "module" ? `(${loading})` : loaded}}`);

  const functions = outline.functions.map((fn, index) => ({ ...fn, counted: rewriter.isCounted(index) }));
  return { ok: true, ...out.apply(source, text), functions, sites };
}

/** Adds probes to a text, by insertion only. A text that cannot be rewritten must run as it is. */
export function instrument(source: string, options: InstrumentOptions): Instrumented | NotInstrumented {
  if (source.includes(INSERTION_START)) return { ok: false, reason: "it seems to have probes already" };
  try {
    const parsed = parse(source, options);
    if (typeof parsed === "string") return { ok: false, reason: `it does not parse (${parsed})` };
    return rewrite(parsed, options);
  } catch (error) {
    if (error instanceof RangeError) return { ok: false, reason: "it is too large or nests too deeply" };
    throw error;
  }
}
