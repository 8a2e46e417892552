import Module, { createRequire } from "node:module";
import { apply, defineProperty, wrapMethod } from "../../../host/originals";

type Loaded = Record<string, { exports: unknown } | undefined>;

/** The exports of the CommonJS files that the program has loaded from a path that ends so. */
export function loadedExports(ending: RegExp): unknown[] {
  const cache = (Module as unknown as { _cache: Loaded })._cache;
  return Object.keys(cache).flatMap((path) => (ending.test(path) ? [cache[path]?.exports] : []));
}

export function requireOfProgram(): NodeJS.Require {
  return createRequire(process.argv[1] ?? `${process.cwd()}/`);
}

/** Watches the calls of other packages' methods, until told to put them back. */
export class Spies {
  private readonly undo = new Map<object, () => void>();

  add(
    owner: object | undefined,
    name: string,
    see: (self: unknown, args: unknown[], result: unknown) => void,
  ): void {
    if (owner === undefined || this.undo.has(owner)) return;
    const methods = owner as Record<string, unknown>;
    const original = methods[name];
    wrapMethod<(this: unknown, ...args: unknown[]) => unknown>(
      owner,
      name,
      (method) =>
        function passThrough(...args) {
          const result = apply(method, this, args);
          see(this, args, result);
          return result;
        },
    );
    const wrapper = methods[name];
    this.undo.set(owner, () => methods[name] === wrapper && defineProperty(owner, name, { value: original }));
  }

  remove(): void {
    for (const undo of this.undo.values()) undo();
    this.undo.clear();
  }
}
