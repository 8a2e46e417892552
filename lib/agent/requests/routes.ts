import type { Microseconds } from "../../model/units";
import { Route, type RouteOutput } from "./route";

/** Paths that no pattern names have their own limit, so that a scanner cannot crowd out the real routes. */
const MOST = { named: 500, folded: 100 };
const MOST_NAME_LENGTH = 200;
const MOST_SEGMENTS = 12;
/** Letters with at most a last digit, as in `v2` or `oauth2`. */
const WORD = /^(?:[A-Za-z_.~-]{1,40}\d?)?$/;

/** A random token of letters has many capitals. */
function isWord(segment: string): boolean {
  return (
    WORD.test(segment) && (segment.length < 8 || segment.split(/[A-Z]/).length <= segment.length / 4 + 1)
  );
}

/** The path of a request's target, without its query, which is never kept. */
export function pathOf(url: string): string {
  const end = url.search(/[?#]/);
  const target = end < 0 ? url : url.slice(0, end);
  return target.startsWith("/") || target === "*"
    ? target
    : (/^[a-z]+:\/\/[^/]*(\/.*)$/is.exec(target)?.[1] ?? "/");
}

/** Keeps the segments that read as words. Any other may be an id, a token or someone's address. */
export function foldPath(path: string): string {
  if (path === "*") return path;
  const segments = path.split("/", MOST_SEGMENTS + 2);
  return segments
    .map((segment, index) => (index > MOST_SEGMENTS ? "…" : isWord(segment) ? segment : ":id"))
    .join("/");
}

/** One thread's routes, of which there is a bounded number. */
export class Routes {
  private readonly all = new Map<string, Route>();
  private readonly counts = { named: 0, folded: 0 };

  get(name: string, kind: keyof typeof MOST): Route {
    const short = name.length > MOST_NAME_LENGTH ? `${name.slice(0, MOST_NAME_LENGTH)}…` : name;
    const known = this.all.get(short);
    if (known !== undefined) return known;
    const kept =
      this.counts[kind]++ < MOST[kind] ? short : kind === "named" ? "(other routes)" : "(other paths)";
    if (!this.all.has(kept)) this.all.set(kept, new Route(kept));
    return this.all.get(kept)!;
  }

  flush(output: RouteOutput, now: Microseconds): void {
    for (const route of this.all.values()) route.flush(output, now);
  }
}
