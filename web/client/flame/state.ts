import { findStack, stackOf, stackPlaceFrom, stackPlaceText } from "../../../lib/analysis/flame/stacks";
import type { FlameGraph, Span, StackPlace } from "../../../lib/analysis/flame/types";
import { type Placed, frameAt } from "./geometry";

// The panel keeps all its state in the URL: `order`, `own`, `fold`, `search`, `zoom` and `frame`.

/** The URL's `zoom` and `frame`, carried over to a graph that may have grown since they were written. */
export interface Position {
  zoom: Span | null;
  /** For the URL, beside a `zoom` in this graph's terms. */
  frame: string | undefined;
  /** Null unless the frame is among those of this graph, which may be a finer one. */
  chosenIn(graph: FlameGraph): Placed | null;
}

function pairFrom(text: string | undefined): [number, number] | null {
  const match = /^(\d+)-(\d+)$/.exec(text ?? "");
  return match && [Number(match[1]), Number(match[2])];
}

export function spanText({ from, to }: Span): string {
  return `${Math.max(0, Math.floor(from))}-${Math.ceil(to)}`;
}

/** In time order a frame never moves, and its row and left edge name it. */
export function frameText({ graph, frame, depth }: Placed): string {
  if (graph.order === "time" || frame.group) return `${depth}-${Math.ceil(frame.start)}`;
  return stackPlaceText({ ...frame, depth, stack: stackOf(graph, depth, frame) });
}

function carried({ from, to }: Span, before: StackPlace, now: StackPlace): Span {
  if (stackPlaceText(before) === stackPlaceText(now)) return { from, to };
  const moved = (at: number): number => now.start + ((at - before.start) * now.width) / before.width;
  return { from: moved(from), to: moved(to) };
}

export function positionIn(whole: FlameGraph, zoomText?: string, frame?: string): Position {
  const span = pairFrom(zoomText);
  const zoom = span && { from: span[0], to: span[1] };
  const written = stackPlaceFrom(frame);
  if (written === null) {
    const place = pairFrom(frame);
    return { zoom, frame, chosenIn: (graph) => place && frameAt(graph, ...place) };
  }
  const now = findStack(whole, written) ?? (whole.located?.stack === written.stack ? whole.located : written);
  return {
    zoom: zoom && carried(zoom, written, now),
    frame: stackPlaceText(now),
    chosenIn(graph) {
      const placed = frameAt(graph, now.depth, now.start + now.width / 2);
      const isSame = placed && !placed.frame.group && stackOf(graph, now.depth, placed.frame) === now.stack;
      return isSame ? placed : null;
    },
  };
}

/** Places mean nothing once the frames have been arranged in another way. */
export const UNZOOMED = { zoom: undefined, frame: undefined };
