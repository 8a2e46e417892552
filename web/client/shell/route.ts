import { useEffect, useMemo, useState } from "preact/hooks";
import { percentDecoded } from "../../../lib/model/url";
import { enterEntry, newEntry } from "./places";

/** Parameters to put in a URL or a request. Empty, false and missing ones are left out. */
export type Params = Readonly<Record<string, string | number | boolean | null | undefined>>;

/** `#/run/ID/PAGE?…` for a page of a run, else `#/PAGE?…`. */
export interface Route {
  run: string | null;
  page: string;
  params: Readonly<Record<string, string | undefined>>;
}

export interface NavigateOptions {
  /** Adds no history entry: for a change that Back need not undo. */
  replace?: boolean;
  /** Changes in a row that give the same object, as the letters of one word do, are one step for Back. */
  gesture?: object;
}

const ROUTE_CHANGED = "smiley:route";

export function paramStrings(params: Params): Record<string, string> {
  const given = Object.entries(params).filter(([, value]) => value || value === 0);
  return Object.fromEntries(given.map(([name, value]) => [name, value === true ? "1" : String(value)]));
}

export function queryString(params: Params): string {
  const query = new URLSearchParams(paramStrings(params)).toString();
  return query === "" ? "" : `?${query.replaceAll("%2F", "/")}`;
}

export function parseRoute(hash: string): Route {
  const [, path = "", query = ""] = /^#?\/?([^?]*)\??(.*)$/s.exec(hash) ?? [];
  const [first, run, page] = path.split("/").map(percentDecoded);
  const params = Object.fromEntries(new URLSearchParams(query));
  return first === "run" && run
    ? { run, page: page || "overview", params }
    : { run: null, page: first || "runs", params };
}

export function runHref(run: string, page = "overview", params: Params = {}): string {
  return `#/run/${encodeURIComponent(run)}/${page}${queryString(params)}`;
}

export function pageHref(page: string, params: Params = {}): string {
  return `#/${page}${queryString(params)}`;
}

/** The current page with some parameters changed; `undefined` removes one. */
export function hrefWith(changes: Params): string {
  const { run, page, params } = parseRoute(location.hash);
  const merged = { ...params, ...changes };
  return run === null ? pageHref(page, merged) : runHref(run, page, merged);
}

/** The gesture that made the newest entry, and where it has got to. */
let last: { gesture: object | undefined; hash: string } | undefined;

export function navigate(href: string, { replace = false, gesture }: NavigateOptions = {}): void {
  if (href === location.hash) return;
  const continues = gesture !== undefined && gesture === last?.gesture && location.hash === last.hash;
  if (replace || continues) history.replaceState(history.state, "", href);
  else history.pushState(newEntry(), "", href);
  last = { gesture, hash: location.hash };
  enterEntry();
  dispatchEvent(new Event(ROUTE_CHANGED));
}

export function setParams(changes: Params, options?: NavigateOptions): void {
  navigate(hrefWith(changes), options);
}

export function useRoute(): Route {
  const [, setSeen] = useState(location.hash);
  useEffect(() => {
    const update = (): void => setSeen(location.hash);
    const events = ["hashchange", "popstate", ROUTE_CHANGED];
    for (const event of events) addEventListener(event, update);
    update();
    return () => events.forEach((event) => removeEventListener(event, update));
  }, []);
  return useMemo(() => parseRoute(location.hash), [location.hash]);
}

/** The parameters that narrow a run's samples, as the URL has them. They follow from page to page. */
export function useSelection(): { thread?: string; route?: string; since?: string; until?: string } {
  const { thread, route, since, until } = useRoute().params;
  return useMemo(() => ({ thread, route, since, until }), [thread, route, since, until]);
}
