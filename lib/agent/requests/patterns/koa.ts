import type { Framework } from "./framework";
import { Spies, loadedExports } from "./packages";

/** Koa's routers leave the pattern on the context, which nothing leads to from the request. */
export function koa(): Framework {
  const contexts = new WeakMap<object, { _matchedRoute?: unknown }>();
  const spies = new Spies();
  return {
    hook() {
      for (const application of loadedExports(/[\\/]koa[\\/]lib[\\/]application\.js$/))
        spies.add((application as Function).prototype, "createContext", (_app, [message], context) => {
          if (message instanceof Object) contexts.set(message, context as object);
        });
    },
    unhook: () => spies.remove(),
    patternOf: ({ message }) => contexts.get(message!)?._matchedRoute?.toString() ?? null,
  };
}
