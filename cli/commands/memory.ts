import type { Command } from "commander";
import { formatBytes, formatCount, formatLocation } from "../../lib/model/format";
import type { GrowthSite } from "../../lib/query/memory/sites";
import type { Memory } from "../../lib/query/memory/summary";
import {
  figuresText,
  formatRate,
  growthDetails,
  growthHeadline,
  primeSuspect,
  siteName,
} from "../../lib/query/memory/wording";
import { memory } from "../../lib/query/queries/memory";
import type { Io } from "../io";
import { withExamples } from "../options";
import { defineRunQuery } from "../query";
import { runHeading } from "../terminal/runs";
import type { Screen } from "../terminal/screen";
import { filledColumns } from "../terminal/stats-table";
import { type Column, renderTable } from "../terminal/table";
import { printable, truncate, wrap } from "../terminal/text";

const THREAD_COLUMNS: Column<Memory["threads"][number]>[] = [
  { title: "Thread", text: (row) => row.id },
  { title: "Verdict", text: (row) => row.verdict },
  {
    title: "Rate",
    align: "right",
    text: (row) => (row.bytesPerSecond === null ? "" : formatRate(row.bytesPerSecond)),
  },
  { title: "Peak heap", align: "right", text: (row) => formatBytes(row.peak.heapBytes) },
  { title: "Collections", align: "right", text: (row) => formatCount(row.collections.count), drop: 1 },
  { title: "Program", text: (row) => row.name, cut: "start" },
];

function siteLines({ growth: { sites }, threads }: Memory, screen: Screen): string[] {
  const suspect = primeSuspect(sites);
  if (suspect === undefined) return [];
  const { bold, dim } = screen.colors;
  const columns: Column<GrowthSite>[] = [
    { title: "Growth", align: "right", text: (site) => formatRate(site.bytesPerSecond) },
    { title: "Live", align: "right", text: (site) => formatBytes(site.liveBytes), drop: 2 },
    { title: "Thread", text: (site) => (threads.length > 1 ? site.thread : "") },
    {
      title: "Allocated under",
      text: siteName,
      cut: "end",
      paint: (text, site) => (site.origin === "own" ? bold(text) : text),
    },
    { title: "Location", text: formatLocation, cut: "start", weight: 0.7, paint: dim },
  ];
  const fitted = (text: string): string => truncate(printable(text), screen.width);
  const keeps = suspect.keeps.map(({ file, line, text }) => fitted(`  ${file}:${line}  ${text}`));
  return [
    "",
    ...renderTable(filledColumns(columns, sites), sites, screen),
    "",
    bold(fitted(`Look first at ${suspect.function} (${formatLocation(suspect)}).`)),
    ...(keeps.length > 0
      ? [
          `${keeps.length > 1 ? "By their text, these lines keep" : "By its text, this line keeps"} something:`,
          ...keeps,
        ]
      : []),
    dim("The stack that rose most:"),
    ...suspect.stack
      .slice(0, 6)
      .map((place) => dim(fitted(`  ${place.function}  ${formatLocation(place)}`.trimEnd()))),
  ];
}

export function define(command: Command, io: Io): void {
  defineRunQuery(command, io, memory, (result, { screen }) => {
    const { bold, dim, red } = screen.colors;
    const { growth, threads } = result;
    const headline = bold(growthHeadline(result));
    return [
      runHeading(result.run, screen),
      ...figuresText(result).map(dim),
      "",
      growth.verdict === "growing" ? red(headline) : headline,
      ...growthDetails(result).flatMap((sentence) => wrap(printable(sentence), screen.width)),
      ...siteLines(result, screen),
      ...(threads.length > 1
        ? ["", ...renderTable(filledColumns(THREAD_COLUMNS, threads), threads, screen)]
        : []),
    ];
  });
  withExamples(command, [
    "smiley run --memory --load 'npx autocannon -d 30 localhost:$PORT' server.js",
    "smiley memory",
    "smiley memory api --all",
    "smiley stats --measure live",
  ]);
}
