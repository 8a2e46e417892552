import { foldRecursion, onlyOwnCode, weightOf, without } from "./reshape";
import { searchProfile } from "./search";
import { invertedLayout, mergedLayout } from "./stacked-layout";
import { findStack } from "./stacks";
import { timeLayout } from "./time-layout";
import type { FlameGraph, FlameProfile, FlameRequest, Layout, Span, StackPlace } from "./types";
import { endOfSamples } from "../../model/profile";

export const DEFAULT_RESOLUTION = 2000;
/** More than this many frames cost more to send and draw than they add to the picture. */
const MAX_FRAMES = 30_000;

const MAX_FRAMES_SEARCHED = 500_000;

function spanOf(samples: NonNullable<FlameProfile["samples"]>): Span {
  return { from: samples.time[0] ?? 0, to: endOfSamples(samples) };
}

/** The part of `wanted` inside `extent`, or all of `extent` if they do not meet. */
export function clipSpan(wanted: Span | null | undefined, extent: Span): Span {
  if (!wanted) return extent;
  const clipped = { from: Math.max(wanted.from, extent.from), to: Math.min(wanted.to, extent.to) };
  return clipped.from < clipped.to ? clipped : extent;
}

function layOut(layout: Layout, window: Span, resolution: number): Pick<FlameGraph, "rows" | "deeper"> {
  for (let minWidth = (window.to - window.from) / resolution; ; minWidth *= 2) {
    const laidOut = layout({ ...window, minWidth, maxFrames: MAX_FRAMES });
    if (laidOut) return laidOut;
  }
}

/** A frame only widens as its run grows, so nothing narrower than it was need be laid out. */
function locate(
  layout: Layout,
  { functions }: FlameProfile,
  extent: Span,
  place: StackPlace,
): StackPlace | null {
  const frames = layout({ ...extent, minWidth: place.width - 1, maxFrames: MAX_FRAMES_SEARCHED });
  return frames && findStack({ ...frames, functions }, place);
}

/** Lays out the frames that a view of `request.window` can show, and no others. */
export function flameGraph(recorded: FlameProfile, request: FlameRequest = {}): FlameGraph {
  const { order: asked = "merged", own = false, fold = false } = recorded.mark ? {} : request;
  const order = asked === "time" && !recorded.samples ? "merged" : asked;

  let profile = without(recorded, "idle");
  const busy = weightOf(profile);
  // On a short run the recorder's work can be most of the time, and would squeeze the program aside.
  if (order !== "time") profile = without(profile, "smiley");
  const drawn = weightOf(profile);
  const found = searchProfile(profile, request.search ?? "", own);
  const matches = found?.matches ?? null;
  if (own) profile = onlyOwnCode(profile);
  if (fold) profile = foldRecursion(profile);

  const samples = order === "time" ? profile.samples : undefined;
  const extent = samples ? spanOf(samples) : { from: 0, to: drawn };
  const window = clipSpan(request.window, extent);
  const layout = samples
    ? timeLayout(profile, samples, matches)
    : (order === "inverted" ? invertedLayout : mergedLayout)(profile, matches);
  const { rows, deeper } = layOut(layout, window, request.resolution ?? DEFAULT_RESOLUTION);

  const functions: FlameGraph["functions"] = {};
  for (const row of rows) for (const { fn } of row) functions[fn] ??= profile.functions[fn];
  const search = found?.result ?? null;
  return {
    measure: recorded.measure,
    order,
    own,
    fold,
    extent,
    window,
    busy,
    recorder: busy - drawn,
    idle: order === "time" ? 0 : weightOf(recorded) - busy,
    rows,
    deeper,
    functions,
    search,
    located:
      request.locate && !samples
        ? (findStack({ rows, functions }, request.locate) ?? locate(layout, profile, extent, request.locate))
        : null,
    legend: recorded.legend ?? null,
  };
}
