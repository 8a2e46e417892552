// Describes Node's functions as if their files had probes, so that their counts join the rows of their samples.
import { END_SITE, type FunctionPlan, NO_SITE, PROBE } from "../../instrument/protocol";
import { TOP_LEVEL } from "../../model/trace-format";
import type { SpooledScript } from "../../spool/layout";
import { nodeFlags } from "../node-flags";
import type { Exported } from "./exports";

/** The number of the probe that ends a call. */
export const EXIT_PROBE = 1;
/** Arguments beyond this many are not shown. */
const MOST_ARGUMENTS = 8;

export interface BuiltinFile {
  script: SpooledScript & { probes: object };
  /** From index 1 on, as the script has them. */
  functions: Exported[];
  plans: string;
}

export function describeFiles(exported: Exported[]): BuiltinFile[] {
  const sources = nodeSources();
  const files = new Map<string, { fn: Exported; text: string; offset: number }[]>();
  for (const fn of exported) {
    const text = Function.prototype.toString.call(fn.original);
    const [family] = fn.module.split("/");
    const ids = [fn.module, ...Object.keys(sources).filter((id) => id.includes(family))];
    const id = ids.find((each) => sources[each]?.includes(text)) ?? fn.module;
    // `path` has most of its functions twice, for Windows first.
    const offset = sources[id]?.[process.platform === "win32" ? "indexOf" : "lastIndexOf"](text) ?? -1;
    files.set(id, [...(files.get(id) ?? []), { fn, text, offset }]);
  }
  return [...files].map(([id, found]) => {
    const source = sources[id] ?? "";
    const top = { name: TOP_LEVEL, line: 1, column: 1, endLine: 1, textHash: "", counted: false };
    const functions = found.map(({ fn, text, offset }) => ({
      ...top,
      ...(offset < 0 ? {} : extentOf(source, text, offset)),
      name: fn.name,
      counted: true,
    }));
    const variables = found.map(({ text }) => parametersOf(text));
    const sites = functions.flatMap(({ line, column }, index) =>
      [variables[index], []].map((names) => ({
        fn: index + 1,
        line,
        column,
        endLine: line,
        variables: names,
      })),
    );
    const probes = [PROBE.next, NO_SITE, NO_SITE, PROBE.exit, END_SITE, NO_SITE];
    const plans = found.map(({ fn }, index): FunctionPlan => [
      fn.name,
      2 * index,
      probes,
      [variables[index], []],
      0,
    ]);
    return {
      script: {
        path: `node:${id}`,
        text: source,
        indent: 0,
        probes: { functions: [top, ...functions], sites, columns: [] },
      },
      functions: found.map(({ fn }) => fn),
      plans: ["", ...plans.map((plan) => JSON.stringify(plan))].join("\n"),
    };
  });
}

function nodeSources(): Record<string, string | undefined> {
  if (process.env.NODE_PENDING_DEPRECATION || /--pending[-_]deprecation/.test(nodeFlags())) return {};
  try {
    return (process as unknown as { binding(name: string): Record<string, string> }).binding("natives");
  } catch {
    // This Node no longer gives them out.
    return {};
  }
}

/** V8 places a function at its parameters, and an arrow function at its start. */
function extentOf(
  source: string,
  text: string,
  offset: number,
): { line: number; column: number; endLine: number } {
  const isArrow = /^(?:async )?(?:\(|\w+ =>)/.test(text);
  const lines = source.slice(0, offset + (isArrow ? 0 : text.indexOf("("))).split("\n");
  const line = lines.length;
  return { line, column: lines[line - 1].length + 1, endLine: line + text.split("\n").length - 1 };
}

/** Masking goes by these names. */
function parametersOf(text: string): string[] {
  const list = /\(([^]*?)\)\s*(?:=>|\{)/.exec(text)?.[1].replace(/\/\*[^]*?\*\/|\/\/.*/g, "") ?? "";
  // Brackets may hold commas of their own.
  const declared = list.replace(/\{[^}]*\}|\[[^\]]*\]|\([^)]*\)/g, "#").split(",");
  return Array.from(
    { length: MOST_ARGUMENTS },
    (_, index) => /^\s*([\w$]+)/.exec(declared[index] ?? "")?.[1] ?? `arguments[${index}]`,
  );
}
