import { isBuiltin } from "node:module";

export type AnyFunction = (this: unknown, ...args: unknown[]) => unknown;

/** A function that one of Node's modules exports. */
export interface Exported {
  /** As `fs.promises.readFile`. */
  name: string;
  /** As `fs/promises`. */
  module: string;
  owner: object;
  key: string;
  original: AnyFunction;
}

/** Such a getter loads a function when first asked. Any other may warn, or open a stream. */
const LAZY_MODULES = new Set(["fs", "crypto", "util"]);
const NO_FUNCTIONS = new Set(["fips", "promises", "subtle", "webcrypto", "types"]);

/** Of these modules and their `/promises`, without the classes. */
export function exportedFunctions(modules: readonly string[]): Exported[] {
  const all = new Set(modules.flatMap((module) => [module, `${module}/promises`]));
  return [...all].filter((module) => isBuiltin(`node:${module}`)).flatMap(functionsOf);
}

function functionsOf(module: string): Exported[] {
  const owner = process.getBuiltinModule(`node:${module}`) as Record<string, unknown>;
  return Object.keys(owner).flatMap((key) => {
    const { value, get, configurable } = Object.getOwnPropertyDescriptor(owner, key)!;
    if (!/^[a-z]/.test(key) || !configurable) return [];
    const original: unknown = get && LAZY_MODULES.has(module) && !NO_FUNCTIONS.has(key) ? owner[key] : value;
    const name = `${module.replaceAll("/", ".")}.${key}`;
    return typeof original === "function"
      ? [{ name, module, owner, key, original: original as AnyFunction }]
      : [];
  });
}
