// Test runners evaluate the project's files through `vm`, where neither loader's hooks see them.
import { isAbsolute } from "node:path";
import { fileURLToPath } from "node:url";
import vm from "node:vm";
import {
  apply,
  construct,
  encodeText,
  existsSync,
  includes,
  startsWith,
  table,
  wrapMethod,
} from "../../host/originals";
import type { PrepareRequest, Preparer } from "./preparer";
import type { SpoolWriter } from "../../spool/writer";
import { noteHooked } from "../sampling/evaluated-scripts";

interface VmOptions {
  filename?: unknown;
  identifier?: unknown;
  lineOffset?: number;
  columnOffset?: number;
  cachedData?: unknown;
  parsingContext?: vm.Context;
  context?: vm.Context;
}

type AnyFunction = (this: unknown, ...args: unknown[]) => unknown;

const { Script, isContext } = vm;
const { runInContext } = Script.prototype;

/** `install` gives a realm the probe runtime. */
export function hookVm(
  preparer: Preparer,
  spool: SpoolWriter,
  install: (realm: typeof globalThis) => void,
): void {
  const rewritten = new WeakSet<object>();
  const add = rewritten.add.bind(rewritten);
  const has = rewritten.has.bind(rewritten);
  /** The last text with a source map under each name that is no file. */
  const spooled = table<string>();
  const findRealm = new Script("this");
  const equip = (context: unknown): void => {
    if (typeof context === "object" && context !== null && isContext(context))
      install(apply(runInContext, findRealm, [context]));
  };

  /** Replaces `args[0]`, if the options name a file that the code is from. */
  const prepare = (args: unknown[], given: unknown, format: PrepareRequest["format"]): boolean => {
    const options: VmOptions = typeof given === "string" ? { filename: given } : (given ?? {});
    const name = options.filename ?? options.identifier;
    if (typeof args[0] !== "string" || typeof name !== "string") return false;
    noteHooked(name);
    if (options.lineOffset) return false;
    const path = pathOf(name);
    if (path === null && includes(args[0], "sourceMappingURL=") && spooled[name] !== args[0])
      spool.write({ kind: "source", path: name, evaluated: true }, encodeText((spooled[name] = args[0])));
    if (path === null || options.cachedData) return false;
    const { code } = preparer.prepare({ path, text: args[0], format, columnOffset: options.columnOffset });
    if (code === undefined) return false;
    args[0] = code;
    equip(options.parsingContext ?? options.context);
    return true;
  };

  const hookConstructor = (name: string, format: PrepareRequest["format"]): void => {
    const classes = vm as unknown as Record<string, AnyFunction | undefined>;
    if (classes[name] === undefined) return;
    const proxy: AnyFunction = new Proxy(classes[name], {
      construct: function passThrough(original, args, target) {
        const changed = prepare(args, args[1], format);
        const made: object = construct(original, args, target === proxy ? original : target);
        if (changed) add(made);
        return made;
      },
    });
    classes[name] = classes[name].prototype.constructor = proxy;
  };
  const hookFunction = (
    owner: object,
    name: string,
    before: (self: unknown, args: unknown[]) => void,
  ): void =>
    wrapMethod<AnyFunction>(
      owner,
      name,
      (original) =>
        function passThrough(...args) {
          before(this, args);
          return apply(original, this, args);
        },
    );

  hookConstructor("Script", "script");
  hookConstructor("SourceTextModule", "module");
  // `vm.runInNewContext` makes a script and a context of its own, which first show when it runs the one in the other.
  let nextIsRewritten = false;
  hookFunction(vm, "runInNewContext", (_vm, args) => (nextIsRewritten = prepare(args, args[2], "script")));
  hookFunction(Script.prototype, "runInContext", (script, args) => {
    if (nextIsRewritten || has(script as object)) equip(args[0]);
    nextIsRewritten = false;
  });
  hookFunction(vm, "runInThisContext", (_vm, args) => prepare(args, args[1], "script"));
  hookFunction(vm, "runInContext", (_vm, args) => prepare(args, args[2], "script") && equip(args[1]));
  hookFunction(vm, "compileFunction", (_vm, args) => prepare(args, args[2], "commonjs"));
}

function pathOf(name: unknown): string | null {
  try {
    const path = typeof name === "string" && startsWith(name, "file:") ? fileURLToPath(name) : name;
    return typeof path === "string" && isAbsolute(path) && existsSync(path) ? path : null;
  } catch {
    return null;
  }
}
