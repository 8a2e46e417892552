import { foldPath, pathOf } from "../routes";
import type { Framework } from "./framework";

interface Route {
  path: unknown;
}

interface Match {
  path: string;
  params: Record<string, unknown>;
}

/** Express 5 has `matchers`, and 4 has `regexp` and `keys`. */
interface Layer {
  route?: Route;
  handle?: { stack?: Layer[] };
  slash?: boolean;
  rawPath?: unknown;
  matchers?: ((path: string) => Match | false)[];
  regexp?: RegExp;
  keys?: { name: string }[];
}

interface App {
  parent?: App;
  mountpath?: unknown;
  _router?: { stack: Layer[] };
  router?: { stack: Layer[] };
}

const MOST_DEPTH = 16;

/** Each way to the route, as the layers of the routers that lead to it. */
function waysTo(route: Route, stack: Layer[] = [], depth = 0): Layer[][] {
  return stack.flatMap((layer) => {
    if (layer.route === route) return [[]];
    const inner = depth < MOST_DEPTH ? layer.handle?.stack : undefined;
    return inner ? waysTo(route, inner, depth + 1).map((way) => [layer, ...way]) : [];
  });
}

function matchOf({ slash, matchers, regexp, keys = [] }: Layer, path: string): Match | undefined {
  if (slash) return { path: "", params: {} };
  if (matchers) return matchers.map((matcher) => matcher(path)).find((match) => match !== false);
  const found = regexp!.exec(path);
  if (found === null) return undefined;
  const params = keys.map(({ name }, at) => [name, found[at + 1] && decodeURIComponent(found[at + 1])]);
  return { path: found[0], params: Object.fromEntries(params) };
}

/** Most versions forget the pattern that a router is mounted at, so it is made again from what that matches. */
function mountPattern(layer: Layer, { path, params }: Match): string {
  if ([layer.rawPath].flat().length === 1 && typeof layer.rawPath === "string") return layer.rawPath;
  const unplaced = Object.entries(params).filter(([, value]) => value !== undefined);
  const segments = path
    .split("/")
    .reverse()
    .map((segment) => {
      const at = unplaced.findLastIndex(([, value]) => value === decodeURIComponent(segment));
      return at < 0 ? segment : `:${unplaced.splice(at, 1)[0][0]}`;
    });
  return unplaced.length > 0 ? foldPath(path) : segments.reverse().join("/");
}

function prefixOf(way: Layer[], path: string): string | null {
  let [prefix, rest] = ["", path];
  for (const layer of way) {
    const match = matchOf(layer, rest || "/");
    if (match === undefined) return null;
    prefix += mountPattern(layer, match).replace(/\/$/, "");
    rest = rest.slice(match.path.replace(/\/$/, "").length);
  }
  return prefix;
}

function joined(prefix: string, { path }: Route): string {
  return path === "/" && prefix !== "" ? prefix : `${prefix}${[path].flat().join("|")}`;
}

/** Express leaves the route on the request, but with only the last part of its pattern. */
export function express(): Framework {
  /** A route that is mounted once has one pattern, so that is worked out once. */
  const known = new WeakMap<Route, string | { mount: string; ways: Layer[][] }>();

  function locate(route: Route, app: App): { mount: string; ways: Layer[][] } {
    let mount = "";
    for (let each = app; each.parent; each = each.parent)
      mount = String(each.mountpath).replace(/\/$/, "") + mount;
    return { mount, ways: waysTo(route, (app._router ?? app.router)?.stack) };
  }

  return {
    patternOf({ message, url }) {
      const { route, app, baseUrl } = (message ?? {}) as { route?: Route; app?: App; baseUrl?: string };
      if (route?.path === undefined) return null;
      const found = known.get(route) ?? locate(route, app ?? {});
      if (typeof found === "string") return found;
      const { mount, ways } = found;
      const inApp = `/${pathOf(url).split("/").slice(mount.split("/").length).join("/")}`;
      const prefix = ways.map((way) => prefixOf(way, inApp)).find((each) => each !== null);
      // Behind a function that calls a router by hand, or after an error has left the route's own app.
      if (prefix === undefined) return baseUrl ? joined(foldPath(baseUrl), route) : null;
      const pattern = joined(mount + prefix, route);
      const hasOnePattern =
        ways.length === 1 && ways[0].every((layer) => (layer.matchers?.length ?? 1) === 1);
      known.set(route, hasOnePattern ? pattern : found);
      return pattern;
    },
  };
}
