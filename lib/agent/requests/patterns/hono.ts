import { pathOf } from "../routes";
import type { Framework } from "./framework";
import { Spies, loadedExports, requireOfProgram } from "./packages";

interface Router {
  match(method: string, path: string): [[[unknown, { method: string; path: string }]][], unknown];
}

const CJS_ROUTER = /([\\/]dist[\\/])cjs[\\/](router[\\/]smart-router[\\/])\w+\.js$/;

/** Hono leaves no mark on a request. Its router shows itself on its first match, and can then be asked again. */
export function hono(): Framework {
  const routers = new WeakMap<object, Router[]>();
  const spies = new Spies();
  let server: object;

  function routerModules(): unknown[] {
    const loaded = loadedExports(new RegExp(`[\\\\/]hono${CJS_ROUTER.source}`));
    if (loaded.length > 0) return loaded;
    // ES modules cannot be listed, but `require` gives the same instance of one that is loaded.
    const load = requireOfProgram();
    return [load(load.resolve("hono/router/smart-router").replace(CJS_ROUTER, "$1$2router.js"))];
  }

  return {
    hook(asked) {
      // Only behind Hono's own adapter, or this would load a module that the program does not use.
      if (!asked.listeners("request").some((listener) => String(listener).includes("fetchCallback"))) return;
      for (const exported of routerModules())
        spies.add((exported as { SmartRouter?: Function }).SmartRouter?.prototype, "match", (router) => {
          routers.set(server, [...(routers.get(server) ?? []), router as Router]);
        });
    },
    unhook: () => spies.remove(),
    expect: (exchange) => void (server = exchange.server),
    patternOf({ server, method, url }) {
      const router = routers.get(server)?.[0];
      if (router === undefined) return null;
      const routes = router
        .match(method === "HEAD" ? "GET" : method, pathOf(url))[0]
        .map(([[, route]]) => route);
      // Middleware is for all methods and ends in a wildcard. Of the handlers, the first answers.
      return routes.find((route) => route.method !== "ALL" || !route.path.endsWith("*"))?.path ?? null;
    },
  };
}
