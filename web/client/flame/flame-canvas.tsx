import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { describeFrame } from "../../../lib/analysis/flame/describe";
import type { Span } from "../../../lib/analysis/flame/types";
import { plural } from "../../../lib/model/format";
import { freshContext } from "../charts/canvas";
import { useWidth } from "../shell/hooks";
import { TimeAxis } from "../charts/time-axis";
import { Tooltip } from "../charts/tooltip";
import { type Placed, ROW_HEIGHT, covers, firstAfter, frameAt, scaled, shifted } from "./geometry";
import { useGlide, useScrolling } from "./motion";
import { type Painter, outlineFrame } from "./painter";

interface Props {
  wholePainter: Painter;
  detailPainter: Painter | null;
  view: Span;
  /** Whether to travel to a new view rather than jump. */
  glide: boolean;
  selected: Placed | null;
  height: number;
  dark: boolean;
  onPick(placed: Placed | null): void;
  /** A step of a gesture. It gets the newest view, as several can come between two paints. */
  onMove(change: (view: Span) => Span): void;
  onKeyDown(event: KeyboardEvent): void;
}

const DRAG_THRESHOLD = 4;

/** The frames. The canvas is only as tall as its window, and a spacer gives it a native scroll bar. */
export function FlameCanvas(props: Props): JSX.Element {
  const { wholePainter, detailPainter, selected, height, dark, onPick, onMove } = props;
  const scroller = useRef<HTMLDivElement>(null);
  const canvas = useRef<HTMLCanvasElement>(null);
  /** Where the pointer last was while down. The keyboard clears it. */
  const drag = useRef<{ x: number; y: number; moved: boolean } | null>(null);
  const width = useWidth(scroller);
  const view = useGlide(props.view, props.glide);
  const [pointer, setPointer] = useState<{ x: number; y: number } | null>(null);

  const painter = detailPainter && covers(detailPainter.graph.window, view) ? detailPainter : wholePainter;
  const [whole, graph] = [wholePainter.graph, painter.graph];
  const rows = Math.max(whole.rows.length, graph.rows.length, (selected?.depth ?? 0) + 1);
  const clicked = drag.current !== null;
  const { scrollTop, scrollTo, onScroll } = useScrolling(scroller, {
    whole,
    view,
    selected,
    height,
    clicked,
  });

  const under = (x: number, y: number): Placed | null => {
    const box = canvas.current!.getBoundingClientRect();
    const at = view.from + ((x - box.left) / width) * (view.to - view.from);
    return frameAt(graph, Math.floor((y - box.top + scrollTop) / ROW_HEIGHT), at);
  };
  const hovered = pointer && under(pointer.x, pointer.y);

  useLayoutEffect(() => {
    if (width === 0) return;
    const context = freshContext(canvas.current!, width, height);
    const viewport = { view, width, height, scrollTop };
    const ink = dark ? "#ffffff" : "#16181d";
    painter.frames(context, viewport);
    if (hovered) outlineFrame(context, viewport, hovered, ink, 1);
    if (selected) outlineFrame(context, viewport, selected, ink, 2);
  }, [painter, view.from, view.to, width, height, scrollTop, hovered?.frame, selected?.frame]);

  const inView =
    graph.rows.findLastIndex((row) => (row[firstAfter(row, view.from)]?.start ?? Infinity) < view.to) + 1;
  const above = Math.round(scrollTop / ROW_HEIGHT);
  const below = inView - Math.round((scrollTop + height) / ROW_HEIGHT);

  const onWheel = (event: WheelEvent): void => {
    const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : ROW_HEIGHT;
    const sideways = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
    if (event.ctrlKey || event.metaKey) {
      // A pinch comes as many small steps, and a wheel as a few large ones.
      const factor = Math.exp(Math.max(-0.3, Math.min(0.3, event.deltaY * unit * 0.01)));
      const anchor = (event.clientX - canvas.current!.getBoundingClientRect().left) / width;
      onMove((current) => scaled(current, factor, anchor));
    } else if (event.shiftKey || Math.abs(sideways) > Math.abs(event.deltaY)) {
      onMove((current) => shifted(current, (sideways * unit) / width));
    } else return;
    event.preventDefault();
  };

  const onPointerMove = ({ clientX: x, clientY: y, pointerId, buttons }: PointerEvent): void => {
    const last = buttons === 1 ? drag.current : null;
    if (!last || (!last.moved && Math.hypot(x - last.x, y - last.y) < DRAG_THRESHOLD))
      return setPointer({ x, y });
    canvas.current!.setPointerCapture(pointerId);
    setPointer(null);
    drag.current = { x, y, moved: true };
    scroller.current!.scrollTop += last.y - y;
    onMove((current) => shifted(current, (last.x - x) / width));
  };

  return (
    <div class="flame-window">
      <TimeAxis span={view} width={width} of={graph.measure.unit} />
      <div
        class="flame-scroller"
        ref={scroller}
        style={{ height: `${height}px` }}
        tabIndex={0}
        role="application"
        aria-label="Flame graph. Arrow keys choose a frame, Enter zooms to it, and Escape zooms out."
        onScroll={onScroll}
        onKeyDown={(event) => {
          setPointer(null);
          drag.current = null;
          props.onKeyDown(event);
        }}
      >
        <div style={{ height: `${Math.max(height, (rows + 1) * ROW_HEIGHT)}px` }}>
          <canvas
            ref={canvas}
            class={hovered ? "flame-frames flame-pointing" : "flame-frames"}
            onWheel={onWheel}
            onPointerDown={({ clientX: x, clientY: y }) => (drag.current = { x, y, moved: false })}
            onPointerMove={onPointerMove}
            onPointerLeave={() => setPointer(null)}
            onClick={(event) => {
              // The second click of a double click would land on whatever the zoom has brought under it.
              if (!drag.current?.moved && event.detail < 2) onPick(under(event.clientX, event.clientY));
              setPointer(null);
            }}
          />
        </div>
      </div>
      {above > 0 && (
        <button type="button" class="flame-more flame-above" onClick={() => scrollTo(0, true)}>
          ↑ {plural(above, "row")}
        </button>
      )}
      {below > 0 && (
        <button
          type="button"
          class="flame-more flame-below"
          onClick={() => scrollTo(scrollTop + height * 0.8, true)}
        >
          ↓ {plural(below, "row")}
        </button>
      )}
      {pointer && hovered && <Tooltip {...pointer} {...describeFrame(graph, hovered.frame, hovered.depth)} />}
    </div>
  );
}
