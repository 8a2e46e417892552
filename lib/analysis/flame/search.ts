import { functionSearch } from "../../model/matching";
import { type CallTree, NO_PARENT } from "../../model/profile";
import { isForeign } from "./reshape";
import type { FlameFunction, FlameProfile, SearchResult } from "./types";

/** For each node, 1 if a matching function is that frame or any of its callers. */
export function underMatch(tree: CallTree, matches: Uint8Array): Uint8Array {
  const under = new Uint8Array(tree.fn.length);
  for (let node = 0; node < under.length; node++) {
    const parent = tree.parent[node];
    under[node] = matches[tree.fn[node]] || (parent !== NO_PARENT && under[parent]) ? 1 : 0;
  }
  return under;
}

/**
 * Finds the sampled functions that `text` names, or if there is none, those in the files that it names.
 * It reads the stacks as they were recorded, so that folding and zooming never change the answer.
 */
export function searchProfile(
  { functions, tree, self }: FlameProfile,
  text: string,
  ownOnly: boolean,
): { matches: Uint8Array; result: SearchResult } | null {
  const search = functionSearch(text);
  if (search === null) return null;

  const sampled = new Uint8Array(functions.length);
  const weighed = Uint8Array.from(self, (time) => (time > 0 ? 1 : 0));
  for (let node = weighed.length - 1; node >= 0; node--) {
    if (!weighed[node]) continue;
    sampled[tree.fn[node]] = 1;
    if (tree.parent[node] !== NO_PARENT) weighed[tree.parent[node]] = 1;
  }
  const matching = (fits: (info: FlameFunction) => boolean): Uint8Array =>
    sampled.map((isSampled, fn) =>
      Number(isSampled && !(ownOnly && isForeign(functions[fn])) && fits(functions[fn])),
    );
  const byName = matching(search.byName);
  const by = byName.includes(1) ? "name" : "file";
  const matches = by === "name" ? byName : matching(search.byFile);

  const under = underMatch(tree, matches);
  let weight = 0;
  for (let node = 0; node < under.length; node++) if (under[node]) weight += self[node];
  return { matches, result: { text, by, functions: matches.reduce((sum, match) => sum + match, 0), weight } };
}
