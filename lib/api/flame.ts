import { extname } from "node:path";
import { DOCUMENT_ID, toDocument } from "../analysis/flame/document";
import { flameGraph } from "../analysis/flame/graph";
import { type FlameHeading, SVG_RESOLUTION, flameSvg } from "../analysis/flame/svg";
import type { FlameProfile, FlameRequest } from "../analysis/flame/types";
import { SmileyError } from "../model/errors";
import { formatCommand, formatDuration } from "../model/format";
import { shortId } from "../model/run";
import type { StoredRun } from "../model/stored-run";
import { flameProfileOf } from "../query/flame";
import { type Selection, selectedTotals } from "../query/selection";
import { summaryOf, sumsText } from "../query/stats";
import { offlinePage } from "./client-page";
import { forSharing } from "./sharing";

export type FlameFormat = "svg" | "html";

/** How the stacks are arranged. A page starts that way, and its reader can change it. */
export interface FlameShape {
  inverted?: boolean;
  own?: boolean;
  fold?: boolean;
}

export interface FlameOptions extends Selection, FlameShape {}

export function flameFormatOf(file: string): FlameFormat {
  const extension = extname(file).toLowerCase();
  if (extension === ".svg") return "svg";
  if (extension === ".html" || extension === ".htm") return "html";
  throw new SmileyError(`Cannot tell what to write to ${file}. End its name in .svg or .html.`, "usage");
}

/** The parameters that put a flame graph page in that shape. */
export function shapeParams({ inverted, own, fold }: FlameShape): Record<string, string> {
  return { ...(inverted && { order: "inverted" }), ...(own && { own: "1" }), ...(fold && { fold: "1" }) };
}

function flameHtml(profile: FlameProfile, heading: FlameHeading, shape: FlameShape): string {
  const data = JSON.stringify(toDocument(profile, heading, shapeParams(shape))).replaceAll("<", "\\u003c");
  return offlinePage("flame-page", `<script type="application/json" id="${DOCUMENT_ID}">${data}</script>`);
}

/** The text of a file that shows `profile` and needs nothing else. */
export function flameFile(
  profile: FlameProfile,
  heading: FlameHeading,
  format: FlameFormat,
  shape: FlameShape = {},
): string {
  if (format === "html") return flameHtml(profile, heading, shape);
  const { inverted, own, fold } = shape;
  const request: FlameRequest = {
    order: inverted ? "inverted" : "merged",
    own,
    fold,
    resolution: SVG_RESOLUTION,
  };
  const notes = [inverted && "inverted", own && "only own code", fold && "recursion folded"];
  const subtitle = [heading.subtitle, ...notes].filter(Boolean).join(" · ");
  return flameSvg(flameGraph(profile, request), { ...heading, subtitle });
}

function headingOf(stored: StoredRun, selection: Selection): FlameHeading {
  const { id, label, command, startedAt } = forSharing(stored).run;
  const { thread, since, until } = selection;
  const facts = [
    sumsText(summaryOf(stored, selectedTotals(stored, selection), selection)).replace(
      /idle$/,
      "idle left out",
    ),
    thread !== undefined && `thread ${thread}`,
    since !== undefined && `since ${formatDuration(since)}`,
    until !== undefined && `until ${formatDuration(until)}`,
    `run ${shortId(id)}`,
    `${startedAt.slice(0, 16).replace("T", " ")} UTC`,
  ];
  return {
    title: [label, formatCommand(command)].filter(Boolean).join(": "),
    subtitle: facts.filter(Boolean).join(" · "),
  };
}

/** A run's flame graph as a standalone SVG picture or interactive HTML page. */
export function renderFlame(stored: StoredRun, format: FlameFormat, options: FlameOptions = {}): string {
  return flameFile(flameProfileOf(stored, options), headingOf(stored, options), format, options);
}
