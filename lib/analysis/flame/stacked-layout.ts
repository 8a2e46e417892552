import { NO_PARENT } from "../../model/profile";
import type { FunctionIndex, Weight, NodeIndex } from "../../model/units";
import { underMatch } from "./search";
import { type FlameFrame, type FlameProfile, type FrameMark, type Layout, MAX_ROWS } from "./types";

/** A frame that has no place yet. What is below it is worked out only if it turns out to be visible. */
interface Branch {
  fn: FunctionIndex;
  width: Weight;
  self: Weight;
  /** Time with a match in this frame or below it. */
  matchWithin: Weight;
  mark?: () => FrameMark | undefined;
  children(): Branch[];
}

function groupOf(narrow: Branch[], start: Weight): FlameFrame {
  let widest = narrow[0];
  let width = 0;
  let match = 0;
  for (const branch of narrow) {
    if (branch.width > widest.width) widest = branch;
    width += branch.width;
    match += branch.matchWithin;
  }
  return { fn: widest.fn, start, width, self: 0, group: narrow.length, ...(match > 0 && { match }) };
}

/** Widest first, so that a frame's place does not depend on how much detail is asked for. */
function stackedLayout(roots: () => Branch[], matches: Uint8Array | null): Layout {
  return ({ from, to, minWidth, maxFrames }) => {
    const rows: FlameFrame[][] = [];
    let frames = 0;
    let level = [{ start: 0, children: roots }];
    while (level.length > 0) {
      const row: FlameFrame[] = [];
      const next: typeof level = [];
      for (const parent of level) {
        const children = parent.children();
        const wide = children.filter((branch) => branch.width >= minWidth);
        let start = parent.start;
        for (const branch of wide.sort((a, b) => b.width - a.width || a.fn - b.fn)) {
          const { fn, width, self } = branch;
          if (start < to && start + width > from) {
            const mark = branch.mark?.();
            row.push({
              fn,
              start,
              width,
              self,
              ...(matches?.[fn] && { match: width }),
              ...(mark && { mark }),
            });
            next.push({ start, children: branch.children });
          }
          start += width;
        }
        if (wide.length === children.length) continue;
        const group = groupOf(
          children.filter((branch) => branch.width < minWidth),
          start,
        );
        if (start < to && start + group.width > from && (group.width >= minWidth || group.match))
          row.push(group);
      }
      if (row.length === 0) break;
      if (rows.length === MAX_ROWS) return { rows, deeper: true };
      frames += row.length;
      if (frames > maxFrames) return null;
      rows.push(row);
      level = next;
    }
    return { rows, deeper: false };
  };
}

/** Callers above callees, with equal stacks merged. */
export function mergedLayout({ tree, self, mark }: FlameProfile, matches: Uint8Array | null): Layout {
  const size = tree.fn.length;
  const total = self.slice();
  const matchWithin = new Float64Array(matches ? size : 0);
  // Child lists are linked through two arrays; the slot after the last node heads the roots.
  const firstChild = new Int32Array(size + 1).fill(NO_PARENT);
  const nextSibling = new Int32Array(size);
  for (let node = size - 1; node >= 0; node--) {
    if (total[node] === 0) continue;
    const parent = tree.parent[node];
    if (matches?.[tree.fn[node]]) matchWithin[node] = total[node];
    if (parent !== NO_PARENT) {
      total[parent] += total[node];
      if (matches) matchWithin[parent] += matchWithin[node];
    }
    const head = parent === NO_PARENT ? size : parent;
    nextSibling[node] = firstChild[head];
    firstChild[head] = node;
  }

  const branchesOf = (head: number): Branch[] => {
    const branches: Branch[] = [];
    for (let node = firstChild[head]; node !== NO_PARENT; node = nextSibling[node])
      branches.push(branchAt(node));
    return branches;
  };
  const branchAt = (node: NodeIndex): Branch => ({
    fn: tree.fn[node],
    width: total[node],
    self: self[node],
    matchWithin: matches ? matchWithin[node] : 0,
    mark: mark && (() => mark(node)),
    children: () => branchesOf(node),
  });
  return stackedLayout(() => branchesOf(size), matches);
}

/**
 * Running functions above their callers. The whole inverted tree would have a node for every frame of every
 * stack, so each visible branch instead keeps its stacks and how far up each one it has climbed.
 */
export function invertedLayout({ tree, self }: FlameProfile, matches: Uint8Array | null): Layout {
  const under = matches && underMatch(tree, matches);

  const branchesOf = (nodes: NodeIndex[], times: Weight[], running: boolean): Branch[] => {
    const byFunction = new Map<FunctionIndex, { branch: Branch; callers: number[]; times: number[] }>();
    for (let index = 0; index < nodes.length; index++) {
      const node = nodes[index];
      const fn = tree.fn[node];
      let entry = byFunction.get(fn);
      if (!entry) {
        const rest = { callers: [], times: [] };
        const children = (): Branch[] => branchesOf(rest.callers, rest.times, false);
        entry = { branch: { fn, width: 0, self: 0, matchWithin: 0, children }, ...rest };
        byFunction.set(fn, entry);
      }
      entry.branch.width += times[index];
      if (running) entry.branch.self += times[index];
      if (under?.[node]) entry.branch.matchWithin += times[index];
      if (tree.parent[node] === NO_PARENT) continue;
      entry.callers.push(tree.parent[node]);
      entry.times.push(times[index]);
    }
    return Array.from(byFunction.values(), (entry) => entry.branch);
  };

  const leaves: NodeIndex[] = [];
  for (let node = 0; node < self.length; node++) if (self[node] > 0) leaves.push(node);
  const times = leaves.map((node) => self[node]);
  return stackedLayout(() => branchesOf(leaves, times, true), matches);
}
