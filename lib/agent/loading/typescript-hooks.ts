import Module from "node:module";
import { fileURLToPath } from "node:url";
import { apply, defineProperty, includes, readFileSync, startsWith, wrapMethod } from "../../host/originals";
import { IMPORT_METHOD, type Preparer, isTypeScript } from "./preparer";

interface Loading extends NodeJS.Module {
  _compile(text: string, path: string, format?: string): unknown;
}

type ResolveFilename = (this: unknown, ...args: [request: string, parent?: { filename?: string }]) => string;

/** Lets `require` find and run TypeScript. It needs `hookCompile`. */
export function hookTypeScript(preparer: Preparer): void {
  const { _extensions } = Module as unknown as {
    _extensions: Record<string, (module: Loading, path: string) => void>;
  };
  const load = (module: Loading, path: string): void => {
    module._compile(readFileSync(path, "utf8"), path, "typescript");
  };
  for (const extension of [".ts", ".tsx", ".cts", ".mts"]) _extensions[extension] = load;
  wrapMethod<ResolveFilename>(
    Module,
    "_resolveFilename",
    (original) =>
      function passThrough(...args) {
        const parent = args[1]?.filename;
        const isTyped = typeof parent === "string" && typeof args[0] === "string" && isTypeScript(parent);
        return (isTyped ? preparer.locate(args[0], parent) : undefined) ?? apply(original, this, args);
      },
  );
  defineProperty(Module.prototype, Symbol.for(IMPORT_METHOD), {
    value: async function passThrough(this: Loading, specifier: unknown, importIt: () => Promise<unknown>) {
      const path = commonJsTarget(preparer, `${specifier as string}`, this.filename);
      // An import never runs its module at once.
      return path === null ? importIt() : namespaceOf(this.require(await path));
    },
  });
}

/** The file that an import names, if that is TypeScript which runs as CommonJS. */
function commonJsTarget(preparer: Preparer, specifier: string, parent: string): string | null {
  // A query asks for a fresh copy.
  if (includes(specifier, "?")) return null;
  const path = preparer.locate(startsWith(specifier, "file:") ? fileURLToPath(specifier) : specifier, parent);
  if (path === undefined || !isTypeScript(path)) return null;
  const text = readFileSync(path, "utf8");
  return preparer.prepare({ path, text, format: null, compileAs: "commonjs" }).format === "commonjs"
    ? path
    : null;
}

function namespaceOf(exported: { __esModule?: boolean } | null): object {
  return exported?.__esModule ? exported : { ...exported, default: exported };
}
