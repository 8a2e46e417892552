import { totalOf } from "../../../lib/analysis/flame/describe";
import type { FlameFrame, FlameGraph, Span } from "../../../lib/analysis/flame/types";
import { displayName } from "../../../lib/model/function";
import { formatWeight } from "../../../lib/model/measure";
import { token } from "../shell/theme";
import { type Placed, ROW_HEIGHT, firstAfter } from "./geometry";
import { type Style, stylesOf } from "./palette";
import { Strips } from "./strips";

export interface Viewport {
  view: Span;
  width: number;
  height: number;
  scrollTop: number;
}

const PADDING = 5;
const NARROWEST_WITH_GAP = 3;
const NARROWEST_LABEL = 26;
/** No frame is wide enough for more, and a name can be megabytes long. */
const LONGEST_LABEL = 400;

/** Draws one graph in one theme, remembering the colours and label widths that it has worked out. */
export class Painter {
  private readonly styles: Style[][];
  private readonly textWidths = new Map<string, number>();
  private readonly font = `12px ${token("--font")}`;

  constructor(
    readonly graph: FlameGraph,
    dark: boolean,
  ) {
    this.styles = stylesOf(graph, dark);
  }

  frames(context: CanvasRenderingContext2D, { view, width, height, scrollTop }: Viewport): void {
    const { rows } = this.graph;
    const density = window.devicePixelRatio;
    const across = Math.round(width * density);
    const scale = across / (view.to - view.from);
    const first = Math.max(0, Math.floor(scrollTop / ROW_HEIGHT));
    const end = Math.min(rows.length, Math.ceil((scrollTop + height) / ROW_HEIGHT));
    const topOf = (depth: number): number => depth * ROW_HEIGHT - Math.round(scrollTop);
    const strips = new Strips(across, end - first);
    const labels: { frame: FlameFrame; ink: string; x: number; y: number; room: number }[] = [];
    for (let depth = first; depth < end; depth++) {
      const row = rows[depth];
      let taken = 0;
      for (
        let index = firstAfter(row, view.from);
        index < row.length && row[index].start < view.to;
        index++
      ) {
        const frame = row[index];
        const { pixel, ink } = this.styles[depth][index];
        const left = Math.max(frame.match ? 0 : taken, Math.round((frame.start - view.from) * scale));
        let right = Math.min(across, Math.round((frame.start + frame.width - view.from) * scale));
        if (right - left > NARROWEST_WITH_GAP * density) right -= Math.round(density);
        // A match gets a pixel however narrow it is, and keeps it from its neighbour.
        if (frame.match) taken = right = Math.max(right, left + 1);
        strips.fill(depth - first, left, right, pixel);
        const room = (right - left) / density;
        if (room >= NARROWEST_LABEL) labels.push({ frame, ink, x: left / density, y: topOf(depth), room });
      }
    }
    strips.draw(context, topOf(first), width, ROW_HEIGHT);
    for (let depth = first; depth < end; depth++) context.clearRect(0, topOf(depth + 1) - 1, width, 1);
    context.font = this.font;
    for (const { frame, ink, x, y, room } of labels) {
      context.fillStyle = ink;
      this.label(context, frame, x + PADDING, y + 13, room - 2 * PADDING);
    }
  }

  /** The whole graph squeezed into a strip, where matches show however deep they are. */
  outline(context: CanvasRenderingContext2D, width: number, height: number): void {
    const { rows, extent } = this.graph;
    const scale = width / (extent.to - extent.from);
    // A few very deep stacks should not flatten all the rest.
    const filled = (row: FlameFrame[]): number => row.reduce((sum, frame) => sum + frame.width, 0) * scale;
    const rowHeight = Math.min(4, height / (rows.findLastIndex((row) => filled(row) > width / 25) + 2));
    const strips = new Strips(width, height);
    const add = (depth: number, index: number, top: number, bottom: number, least: number): void => {
      const { start, width: time } = rows[depth][index];
      const left = Math.round((start - extent.from) * scale);
      const right = Math.max(left + least, Math.round((start + time - extent.from) * scale));
      for (let y = top; y < Math.min(bottom, height); y++)
        strips.fill(y, left, right, this.styles[depth][index].pixel);
    };
    for (const matches of this.graph.search ? [false, true] : [false]) {
      rows.forEach((row, depth) => {
        const [top, bottom] = [Math.round(depth * rowHeight), Math.round((depth + 1) * rowHeight)];
        row.forEach((frame, index) => {
          if (!matches) add(depth, index, top, bottom, 0);
          else if (frame.match) add(depth, index, Math.min(top, height - 2), Math.max(bottom, top + 2), 1);
        });
      });
    }
    strips.draw(context, 0, width, 1);
  }

  private label(
    context: CanvasRenderingContext2D,
    frame: FlameFrame,
    x: number,
    y: number,
    room: number,
  ): void {
    const name = frame.group
      ? `${frame.group} narrow frames`
      : displayName(this.graph.functions[frame.fn]).slice(0, LONGEST_LABEL);
    const needed = this.widthOf(context, name);
    if (needed <= room) {
      context.fillText(name, x, y);
      if (frame.group || frame.mark || room - needed < 70) return;
      context.globalAlpha = 0.72;
      context.fillText(formatWeight(totalOf(frame), this.graph.measure), x + needed + 8, y);
      context.globalAlpha = 1;
      return;
    }
    if (frame.group) return;
    for (let kept = Math.floor((name.length * room) / needed) - 1; kept >= 2; kept--) {
      const cut = `${name.slice(0, kept).replace(/[\ud800-\udbff]$/, "")}…`;
      if (this.widthOf(context, cut) > room + PADDING / 2) continue;
      context.fillText(cut, x, y);
      return;
    }
  }

  private widthOf(context: CanvasRenderingContext2D, text: string): number {
    let width = this.textWidths.get(text);
    if (width === undefined) this.textWidths.set(text, (width = context.measureText(text).width));
    return width;
  }
}

export function outlineFrame(
  context: CanvasRenderingContext2D,
  { view, width, scrollTop }: Viewport,
  { frame, depth }: Placed,
  color: string,
  thickness: number,
): void {
  const scale = width / (view.to - view.from);
  const left = Math.round(Math.max(-4, (frame.start - view.from) * scale));
  const right = Math.round(Math.min(width + 4, (frame.start + frame.width - view.from) * scale));
  if (right < 0 || left > width) return;
  context.strokeStyle = color;
  context.lineWidth = thickness;
  context.strokeRect(
    left + thickness / 2,
    depth * ROW_HEIGHT - Math.round(scrollTop) + thickness / 2,
    Math.max(right - left - 1 - thickness, 1),
    ROW_HEIGHT - 1 - thickness,
  );
}
