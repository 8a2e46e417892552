import type { Run } from "../../../lib/model/run";

/** `bench` calls its sides `NAME-base` and `NAME-head`, and runs them in either order. */
function rankOf({ label }: Run): number {
  const side = /(?:^|-)(base|head)$/.exec(label ?? "")?.[1];
  return side === "base" ? -1 : Number(side === "head");
}

/** Runs that are given oldest first stay so, unless their labels say which is the base. */
export function baseFirst(runs: Run[]): Run[] {
  const names = new Set(runs.map(({ label }) => label?.replace(/(?:base|head)$/, "")));
  return names.size === 1 ? runs.toSorted((a, b) => rankOf(a) - rankOf(b)) : runs;
}
