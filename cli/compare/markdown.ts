import type { DetailedComparison, FunctionChange, RouteChange } from "../../lib/analysis/compare/types";
import {
  verdictWord,
  formatChange,
  gaugeSentences,
  headline,
  isChange,
  overallDetails,
} from "../../lib/analysis/compare/wording";
import { formatCount, formatLocation, plural } from "../../lib/model/format";
import type { Measure } from "../../lib/model/measure";
import {
  FINDINGS_SHOWN,
  findingText,
  findings,
  findingsTitle,
  noFindingText,
  groupText,
  leadingRows,
  pairText,
  shortName,
} from "../../lib/query/compare/presentation";
import { ROUTES_SHOWN, ROUTE_FIGURES, routeVerdictText } from "../../lib/query/compare/route-columns";
import { type Gate, gateText } from "../../lib/query/compare/gates";
import { code, inCell, prose } from "../terminal/markdown";

const GATE_TITLES = {
  failed: "Check failed",
  passed: "Check passed",
  open: "Inconclusive",
  blind: "Not checked",
} as const;

function functionText(row: FunctionChange): string {
  return row.file === null ? code(shortName(row)) : `${code(shortName(row))} in ${code(formatLocation(row))}`;
}

function routeTable(routes: RouteChange[]): string[] {
  if (routes.length === 0) return [];
  const rows = routes.slice(0, ROUTES_SHOWN).map((row) => {
    const verdict = routeVerdictText(row);
    return [
      inCell(code(row.route)),
      verdict && `**${verdict}**`,
      ...ROUTE_FIGURES.map(({ text }) => text(row)),
    ];
  });
  const titles = ["Route", "Verdict", ...ROUTE_FIGURES.map(({ title }) => title)];
  const hidden = routes.length - rows.length;
  return [
    ...[titles, titles.map((_, index) => (index < 2 ? ":--" : "--:")), ...rows].map(
      (cells) => `| ${cells.join(" | ")} |`,
    ),
    ...(hidden > 0 ? ["", `And ${plural(hidden, "more route")}.`] : []),
  ];
}

function tableRow(row: FunctionChange, measure: Measure): string {
  const verdict = row.shifted ? "moved" : verdictWord(row.verdict, measure);
  const cells = [
    inCell(functionText(row)),
    [isChange(row.verdict) ? `**${verdict}**` : verdict, ...(row.presence ? [row.presence] : [])].join(", "),
    formatChange(row.change, measure),
    ...(["self", "total", "calls"] as const).map((figure) => prose(pairText(row, figure, measure))),
  ];
  return `| ${cells.join(" | ")} |`;
}

/** The answer first, then its cause. The long table is folded away, since few reviewers want it. */
export function comparisonMarkdown(
  comparison: DetailedComparison,
  limit: number,
  gates: Gate[] = [],
): string[] {
  const { measure, base, head, warnings, functions, overall, per } = comparison;
  const found = findings(comparison);
  const rows = leadingRows(comparison, limit);
  const hidden = found.length - FINDINGS_SHOWN;
  const failed = gates.filter(({ outcome }) => outcome === "failed");
  const blocks = [
    [`### ${headline(comparison)}`],
    ...(failed.length > 0 ? failed : gates).map((gate) => [
      `**${GATE_TITLES[gate.outcome]}:** ${gateText(gate)}`,
    ]),
    gaugeSentences(comparison).map(
      ({ text, verdict }) => `- ${isChange(verdict) ? `**${prose(text)}**` : prose(text)}`,
    ),
    routeTable(comparison.routes),
    found.length > 0
      ? [`#### ${findingsTitle(comparison)}`]
      : overall.verdict === "too-few-runs"
        ? []
        : [noFindingText(comparison)],
    [
      ...found
        .slice(0, FINDINGS_SHOWN)
        .map((row) => `- ${functionText(row)}: ${prose(findingText(row, measure))}`),
      ...(hidden > 0 ? [`- and ${formatCount(hidden)} more`] : []),
    ],
    ...warnings.map((warning) => [`> **Warning:** ${prose(warning)}`]),
    [
      `<details><summary>${formatCount(rows.length)} of ${plural(functions.length, "function")}, and how this was measured</summary>`,
    ],
    [
      "| Function | Verdict | Change | Self | Total | Calls |",
      "| :-- | :-- | --: | --: | --: | --: |",
      ...rows.map((row) => tableRow(row, measure)),
    ],
    [
      `Means per ${per}, base → head. ` +
        `Base is ${code(base.name)}, ${prose(groupText(base))}. Head is ${code(head.name)}, ${prose(groupText(head))}.`,
    ],
    overallDetails(comparison).map(prose),
    ["</details>"],
  ];
  return blocks
    .filter((block) => block.length > 0)
    .flatMap((block, index) => (index === 0 ? block : ["", ...block]));
}
