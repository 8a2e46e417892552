import type { ComponentChildren, JSX } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { legendOf } from "../../../lib/analysis/flame/colors";
import { describeFrame, omissions } from "../../../lib/analysis/flame/describe";
import { clipSpan } from "../../../lib/analysis/flame/graph";
import type { FlameFunction, FlameGraph, Span } from "../../../lib/analysis/flame/types";
import type { FunctionIndex } from "../../../lib/model/units";
import { Legend } from "../charts/legend";
import { Figures } from "../charts/tooltip";
import { type NavigateOptions, type Params, setParams, useRoute } from "../shell/route";
import { useTheme } from "../shell/theme";
import { FlameCanvas } from "./flame-canvas";
import {
  type Direction,
  type Placed,
  ROW_HEIGHT,
  covers,
  keptInside,
  neighbour,
  nextMatch,
  overlap,
  scaled,
  shifted,
  spanOf,
} from "./geometry";
import { Minimap } from "./minimap";
import { Painter } from "./painter";
import { UNZOOMED, frameText, positionIn, spanText } from "./state";
import { type LoadFlame, useDetail } from "./use-graphs";

export interface StageProps {
  load: LoadFlame;
  /** Where to go from the chosen frame. */
  links?: (fn: FunctionIndex, info: FlameFunction) => ComponentChildren;
}

interface Props extends StageProps {
  whole: FlameGraph;
  request: Params;
  loading: boolean;
  /** Filled in, so that the search box can step through the matches. */
  stepToMatch: { current: (step: 1 | -1) => void };
}

const ARROWS: Record<string, Direction> = {
  ArrowUp: "up",
  ArrowDown: "down",
  ArrowLeft: "left",
  ArrowRight: "right",
};
/** Browsers refuse a page that rewrites its URL at every step of a gesture. */
const URL_PAUSE_MS = 150;
/** After this long a rest, a wheel or a drag makes a new step for Back. */
const GESTURE_PAUSE_MS = 800;
/** Below the frames: the chosen frame's details, the legend and the page's margin. */
const FOOTER_HEIGHT = 128;
const ABOVE_FRAMES = 64;

/** Fills the window, but leaves no great blank under a shallow graph. */
function useStageHeight(stage: { current: HTMLElement | null }, rows: number): number {
  const [room, setRoom] = useState(0);
  useLayoutEffect(() => {
    const measure = (): void => {
      const top = stage.current!.getBoundingClientRect().top + window.scrollY;
      const below = window.innerHeight - top - ABOVE_FRAMES - FOOTER_HEIGHT;
      // Far down a long page, it gets most of a window once it has been scrolled to.
      setRoom(Math.floor(below >= 12 * ROW_HEIGHT ? below : window.innerHeight * 0.6));
    };
    measure();
    window.addEventListener("resize", measure);
    return () => window.removeEventListener("resize", measure);
  });
  return Math.min(room, Math.max(rows + 3, 12) * ROW_HEIGHT);
}

/** The minimap, the frames and the chosen frame's details, and all the ways of moving among them. */
export function FlameStage({ whole, request, loading, stepToMatch, load, links }: Props): JSX.Element {
  const { params } = useRoute();
  const dark = useTheme() === "dark";
  const stage = useRef<HTMLDivElement>(null);
  const height = useStageHeight(stage, whole.rows.length);
  const { extent } = whole;
  const zoomText = (span: Span): string | undefined => (covers(span, extent) ? undefined : spanText(span));

  // A gesture runs ahead of the URL, which catches up when it pauses.
  const [moving, setMoving] = useState<Span | null>(null);
  const position = useMemo(
    () => positionIn(whole, params.zoom, params.frame),
    [whole, params.zoom, params.frame],
  );
  const { from, to } = clipSpan(position.zoom, extent);
  const inUrl = useMemo(() => ({ from, to }), [from, to]);
  const view = moving ?? inUrl;
  const show = (span: Span, frame: string | undefined, options?: NavigateOptions): void => {
    setMoving(null);
    setParams({ frame, zoom: zoomText(keptInside(span, extent)) }, options);
  };
  const gesture = useRef({ movedAt: -Infinity });
  useLayoutEffect(() => setMoving(null), [params.zoom, whole]);
  useEffect(() => {
    if (!moving) return undefined;
    const pause = setTimeout(() => show(moving, position.frame, { gesture: gesture.current }), URL_PAUSE_MS);
    return () => clearTimeout(pause);
  }, [moving]);
  const move = (change: (span: Span) => Span): void => {
    if (performance.now() - gesture.current.movedAt > GESTURE_PAUSE_MS) gesture.current = { movedAt: 0 };
    gesture.current.movedAt = performance.now();
    setMoving((current) => keptInside(change(current ?? inUrl), extent));
  };
  // Gliding across a graph that has grown would pass over other functions.
  const shown = useRef(whole);
  const hasGrown = shown.current !== whole;
  shown.current = whole;

  const detail = useDetail(load, request, whole, view, loading);
  const graph = detail && covers(detail.window, view) ? detail : whole;
  const wholePainter = useMemo(() => new Painter(whole, dark), [whole, dark]);
  const detailPainter = useMemo(() => detail && new Painter(detail, dark), [detail, dark]);
  const selected = position.chosenIn(graph) ?? position.chosenIn(whole);

  const zoomTo = (placed: Placed): void =>
    show(spanOf(placed.frame), placed.frame.group ? undefined : frameText(placed));
  /** Chooses a frame, moving the view only if the frame would be out of sight or too narrow to see. */
  const reveal = (placed: Placed | null): void => {
    if (!placed) return;
    const span = spanOf(placed.frame);
    const visible = overlap(span, view) > (view.to - view.from) / 200;
    show(visible ? view : scaled(span, 3, 0.5), frameText(placed), { replace: visible });
  };
  const showAll = (): void => {
    setMoving(null);
    setParams(UNZOOMED);
  };
  stepToMatch.current = (step) => reveal(nextMatch(whole, selected, step));

  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    // Each press is a step for Back, and a key that is held is one gesture.
    const step = (change: (span: Span) => Span): void => {
      if (event.repeat) return move(change);
      gesture.current = { movedAt: performance.now() };
      show(change(view), position.frame, { gesture: gesture.current });
    };
    if (key in ARROWS)
      reveal(neighbour(graph, view, selected, ARROWS[key]) ?? neighbour(whole, view, selected, ARROWS[key]));
    else if (key === "Enter" && selected) zoomTo(selected);
    else if (key === "Escape" || key === "0") showAll();
    else if (key === "+" || key === "=" || key === "w") step((span) => scaled(span, 1 / 1.5, 0.5));
    else if (key === "-" || key === "s") step((span) => scaled(span, 1.5, 0.5));
    else if (key === "a" || key === "d") step((span) => shifted(span, key === "a" ? -0.15 : 0.15));
    else if (key === "n") stepToMatch.current(event.shiftKey ? -1 : 1);
    else return;
    event.preventDefault();
  };

  const legend = useMemo(() => legendOf(whole, 9), [whole]);
  const described = selected && describeFrame(selected.graph, selected.frame, selected.depth);
  return (
    <>
      <div class="flame-stage" ref={stage} aria-busy={loading}>
        <Minimap painter={wholePainter} view={view} onChange={(span) => move(() => span ?? extent)} />
        <FlameCanvas
          {...{ wholePainter, detailPainter, view, selected, height, dark, onKeyDown }}
          glide={moving === null && !loading && !hasGrown}
          onMove={move}
          onPick={(placed) => (placed ? zoomTo(placed) : show(view, undefined, { replace: true }))}
        />
        <div class="flame-details">
          <div class="flame-chosen" aria-live="polite">
            {described ? (
              <>
                <p>
                  <strong>{described.title}</strong> <span class="chart-place">{described.place}</span>
                </p>
                <Figures rows={described.rows} />
              </>
            ) : (
              <p class="muted">
                Click a frame to zoom in and see its figures. Drag to pan, and Ctrl+wheel to zoom.
              </p>
            )}
          </div>
          <div class="flame-actions">
            {selected &&
              !selected.frame.group &&
              links?.(selected.frame.fn, selected.graph.functions[selected.frame.fn])}
            <button type="button" disabled={covers(view, extent)} onClick={showAll}>
              Reset zoom
            </button>
          </div>
        </div>
      </div>
      <div class="toolbar">
        <Legend entries={legend} dark={dark} />
        <p class="muted push-right flame-omissions">{omissions(graph).join(" ")}</p>
      </div>
    </>
  );
}
