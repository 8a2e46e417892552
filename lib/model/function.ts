/**
 * Whose code a function is. `native` is a frame with no script: a binding, a built-in, a regular expression.
 * The last four are the rows `(idle)`, `(program)`, `(garbage collector)` and `(smiley)`.
 */
export const ORIGINS = ["own", "package", "node", "native", "idle", "program", "gc", "smiley"] as const;
export type Origin = (typeof ORIGINS)[number];

/** Lines and columns are 1-based. */
export interface Position {
  file: string;
  line: number | null;
  column: number | null;
}

export interface FunctionInfo {
  /** Qualified, as `Parser.parse`. In an imported run it is as the file had it, and may be empty. */
  name: string;
  /** The original source, relative to the project root (with `/`) when inside it. */
  file: string | null;
  line: number | null;
  column: number | null;
  endLine: number | null;
  origin: Origin;
  /** The npm package, where `origin` is `package`. */
  package: string | null;
  /** A hash of the function's text, which tells namesakes apart across runs. */
  textHash: string | null;
  /** Where the engine saw it, when a source map moved it. */
  generated: Position | null;
  /** Whether its calls were counted. One uncounted sighting makes it uncounted for the whole run. */
  counted: boolean;
}

/** Fills in what is unknown. */
export function functionInfo(
  known: Pick<FunctionInfo, "name" | "origin"> & Partial<FunctionInfo>,
): FunctionInfo {
  return {
    name: known.name,
    file: known.file ?? null,
    line: known.line ?? null,
    column: known.column ?? null,
    endLine: known.endLine ?? null,
    origin: known.origin,
    package: known.package ?? null,
    textHash: known.textHash ?? null,
    generated: known.generated ?? null,
    counted: known.counted ?? false,
  };
}

export const SPECIAL_NAMES = {
  idle: "(idle)",
  program: "(program)",
  gc: "(garbage collector)",
  smiley: "(smiley)",
} as const;

export function specialFunction(origin: keyof typeof SPECIAL_NAMES): FunctionInfo {
  return functionInfo({ name: SPECIAL_NAMES[origin], origin });
}

/** Equal keys are one row within a run. Across runs positions move, so match by file and name there. */
export function functionKey(fn: Pick<FunctionInfo, "name" | "file" | "line" | "column">): string {
  return `${fn.line}:${fn.column}:${fn.file?.length}:${fn.file}${fn.name}`;
}

export function displayName(fn: Pick<FunctionInfo, "name">): string {
  return fn.name || "(anonymous)";
}

/** What `--by package` calls the owner of a function. */
export function ownerName(fn: Pick<FunctionInfo, "origin" | "package">): string {
  if (fn.origin === "package") return fn.package ?? "(dependencies)";
  if (fn.origin === "own") return "(own code)";
  if (fn.origin === "node" || fn.origin === "native") return `(${fn.origin})`;
  return SPECIAL_NAMES[fn.origin];
}

/** The owner of what a bundler or compiler added, and of the sources that a map says to ignore. */
export const BUILD_TOOLS = "(build tools)";

/** Yarn keeps its own code in the project. */
const YARN = /(?:^|[\\/])(?:\.pnp\.(?:c?js|loader\.mjs)$|\.yarn[\\/](?:releases|plugins|sdks)[\\/])/;

/** The npm package that a path or URL lies in, if any. */
export function packageOf(file: string): string | null {
  return (
    /^(?:.*[\\/])?node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)[\\/]/s.exec(file)?.[1].replace("\\", "/") ??
    (YARN.test(file) ? "yarn" : null)
  );
}
