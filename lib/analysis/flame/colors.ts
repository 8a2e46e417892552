import { hcl } from "d3-color";
import { type Origin, ownerName } from "../../model/function";
import { OTHER_CODE } from "./reshape";
import type { FlameFrame, FlameFunction, FlameGraph, LegendEntry, Owner, Paint } from "./types";

/**
 * Hue, chroma, and how much further from the page's own lightness it is than the others. All fills of a theme are
 * light enough for one colour of text.
 */
type Tone = [hue: number, chroma: number, weight?: number];

const TONES: Record<Exclude<Origin, "package">, Tone> = {
  own: [70, 52],
  node: [145, 20],
  native: [245, 14, 14],
  gc: [335, 21],
  program: [270, 4],
  smiley: [85, 13],
  idle: [0, 0],
};
/** Packages keep clear of orange, which means "yours". */
const PACKAGE_TONES: Tone[] = [
  [258, 30],
  [298, 32],
  [200, 26],
  [8, 30],
  [118, 46],
  [232, 36],
  [165, 40],
  [280, 18],
];

export const MATCH_PAINT: Paint = { color: "#f576dc", darkColor: "#f06ad6" };
export const DIMMED_PAINT: Paint = { color: "#e6e7ea", darkColor: "#30343c" };

/** Thousands of functions share a few dozen paints, and each is slow to work out. */
const PAINTS = new Map<string, Paint>();

export function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++)
    hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return (hash ^ (hash >>> 15)) >>> 0;
}

/** `shade`, from -1 to 1, tells neighbours of one owner apart. */
function paintOf(owner: Owner, shade: number): Paint {
  if (owner.origin === "idle") return { color: "#f0f1f3", darkColor: "#262a31" };
  const [hue, chroma, weight = 0] =
    owner.origin === "package"
      ? PACKAGE_TONES[(owner.rank ?? hashOf(owner.package ?? "")) % PACKAGE_TONES.length]
      : TONES[owner.origin];
  const key = `${hue} ${chroma} ${shade}`;
  const known = PAINTS.get(key);
  if (known) return known;
  const turned = hue + shade * (owner.origin === "own" ? 14 : 7);
  const paint = {
    color: hcl(turned, chroma, 81 - weight + shade * 4.5).formatHex(),
    darkColor: hcl(turned, chroma * 1.05, 68 + weight + shade * 4.5).formatHex(),
  };
  PAINTS.set(key, paint);
  return paint;
}

export function ownerPaint(owner: Owner): Paint {
  return paintOf(owner, 0);
}

function functionPaint(fn: FlameFunction): Paint {
  return paintOf(fn, (hashOf(fn.name) % 9) / 4 - 1);
}

export function inTheme(paint: Paint, dark: boolean): string {
  return dark ? (paint.darkColor ?? paint.color) : paint.color;
}

/** Near-black or white, whichever reads better on `fill`. */
export function inkOn(fill: string): string {
  return hcl(fill).l > 52 ? "#16181d" : "#ffffff";
}

export function framePaint(graph: FlameGraph, frame: FlameFrame): Paint {
  if (frame.mark) return frame.mark;
  return graph.legend ? DIMMED_PAINT : functionPaint(graph.functions[frame.fn]);
}

/** The owners that cover most of the picture, unless the graph brings a legend of its own. */
export function legendOf(graph: FlameGraph, most: number): LegendEntry[] {
  if (graph.legend) return graph.legend;
  const owners = new Map<string, { owner: Owner; area: number }>();
  const areas = new Map<number, number>();
  for (const row of graph.rows) for (const { fn, width } of row) areas.set(fn, (areas.get(fn) ?? 0) + width);
  for (const [fn, area] of areas) {
    const owner = graph.functions[fn];
    const label = owner.name === OTHER_CODE.name ? owner.name : ownerName(owner);
    const entry = owners.get(label) ?? { owner, area: 0 };
    entry.area += area;
    owners.set(label, entry);
  }
  return [...owners]
    .sort(([, a], [, b]) => b.area - a.area)
    .slice(0, most)
    .map(([label, { owner }]) => ({ label, ...ownerPaint(owner) }));
}
