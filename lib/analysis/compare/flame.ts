import { capitalized } from "../../model/format";
import { UNITS, amountOf, formatAmount } from "../../model/measure";
import type { CallTree } from "../../model/profile";
import type { NodeIndex, Weight } from "../../model/units";
import type { FlameProfile, FrameMark, LegendEntry } from "../flame/types";
import { subtreeWeights, weigh } from "../totals";
import { TreeBuilder } from "../tree-builder";
import { SURE_SAMPLES } from "./compare";
import type { MatchedRun, MatchedRuns } from "./matched-runs";
import { isJudged } from "./measurements";
import type { DetailedComparison, FunctionChange } from "./types";
import { formatChange, verdictWord } from "./wording";

/** Orange against blue, darker as the change is surer: both survive every common kind of colour blindness. */
const SHADES = {
  new: { label: "New", color: "#9c4100" },
  slower: { label: "Slower", color: "#f28a2e" },
  more: { label: "More, may be noise", color: "#fcd9b0", darkColor: "#e0bd94" },
  same: { label: "Little change", color: "#dedede", darkColor: "#a9abb0" },
  less: { label: "Less, may be noise", color: "#bcdcf5", darkColor: "#9cc1de" },
  faster: { label: "Faster", color: "#4b9be0" },
  gone: { label: "Gone", color: "#174a8b", darkColor: "#2560ad" },
} satisfies Record<string, LegendEntry>;

/** Without a verdict, a frame is tinted only if its self time changed by this share, and by a few samples. */
const NOTABLE_SHARE = 0.15;
const NOTABLE_SAMPLES = 3;
/** A frame stays grey if its self time changed by less than this share of its callees' time, which sets its width. */
const SHARE_OF_CALLEES = 0.05;

interface Times {
  self: Weight;
  total: Weight;
}

/**
 * Both sides' stacks in one tree, as means per run. Each frame has the larger of its two self times,
 * so that removed code keeps its room beside new code. Colour follows self time, which points at the cause.
 */
export function differentialFlame(runs: MatchedRuns, comparison: DetailedComparison): FlameProfile {
  const { measure } = comparison;
  const { weights, more, less } = UNITS[measure.unit];
  const builder = new TreeBuilder();
  const parts = (["base", "head"] as const).map((side) =>
    runs[side].map((run, index) => ({ ...mergeRun(builder, run), share: comparison[side].weights[index] })),
  );
  const tree = builder.tree();
  const isShown = (node: NodeIndex): boolean => isJudged(runs.functions[tree.fn[node]].origin, measure);
  const [base, head] = parts.map((side) => meanTimes(tree, side, isShown));
  const changes = new Map(comparison.functions.map((row) => [row.fn, row]));

  const mark = (node: NodeIndex): FrameMark => {
    const [before, after] = [base, head].map(({ self, total }) => ({ self: self[node], total: total[node] }));
    const change = changes.get(tree.fn[node]);
    const { label: _, ...paint } = SHADES[shadeOf(before, after, change, comparison.perSample * weights)];
    const pair = (figure: keyof Times): string => {
      const [from, to] = [before, after].map((side) => amountOf(side[figure], measure));
      return `${formatAmount(from, measure)} → ${formatAmount(to, measure)} (${formatChange(to - from, measure)})`;
    };
    const rows: FrameMark["rows"] = [
      ["Self", pair("self")],
      ["Total", pair("total")],
    ];
    if (change)
      rows.push([
        "Function",
        [verdictWord(change.verdict, measure), change.explanation].filter(Boolean).join(": "),
      ]);
    return { ...paint, rows };
  };
  return {
    measure,
    functions: runs.functions.map(({ name, file, line, origin, package: owner }) => ({
      name,
      file,
      line,
      origin,
      package: owner,
    })),
    tree,
    self: base.self.map((time, node) => Math.max(time, head.self[node])),
    mark,
    legend: Object.values({
      ...SHADES,
      slower: { ...SHADES.slower, label: capitalized(more) },
      faster: { ...SHADES.faster, label: capitalized(less) },
    }),
  };
}

interface MergedRun {
  /** Where each node of the run's tree went. */
  nodes: Int32Array;
  time: Float64Array;
}

function mergeRun(builder: TreeBuilder, { stored, shared }: MatchedRun): MergedRun {
  const tree = stored.tree();
  const samples = stored.threads().map(({ id }) => stored.samples(id));
  return { nodes: builder.merge(tree, shared), time: weigh(tree, samples).weight };
}

function meanTimes(
  tree: CallTree,
  parts: (MergedRun & { share: number })[],
  isShown: (node: NodeIndex) => boolean,
): Record<keyof Times, Float64Array> {
  const self = new Float64Array(tree.fn.length);
  for (const { nodes, time, share } of parts)
    nodes.forEach((node, own) => {
      if (isShown(node)) self[node] += time[own] * share;
    });
  return { self, total: subtreeWeights(tree, { samples: self, weight: self }).weight };
}

function shadeOf(
  base: Times,
  head: Times,
  change: FunctionChange | undefined,
  sample: Weight,
): keyof typeof SHADES {
  if (change?.presence) return change.presence;
  if (base.total === 0 && head.total >= SURE_SAMPLES * sample) return "new";
  if (head.total === 0 && base.total >= SURE_SAMPLES * sample) return "gone";
  const difference = head.self - base.self;
  if (Math.abs(difference) < SHARE_OF_CALLEES * Math.max(base.total - base.self, head.total - head.self))
    return "same";
  if (change?.verdict === "slower" && difference > 0) return "slower";
  if (change?.verdict === "faster" && difference < 0) return "faster";
  if (Math.abs(difference) < Math.max(NOTABLE_SHARE * base.self, NOTABLE_SAMPLES * sample)) return "same";
  return difference > 0 ? "more" : "less";
}
