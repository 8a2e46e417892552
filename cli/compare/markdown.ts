import type { DetailedComparison, FunctionChange } from "../../lib/analysis/compare/types";
import {
  verdictWord,
  formatChange,
  headline,
  isChange,
  overallDetails,
} from "../../lib/analysis/compare/wording";
import { formatCount, formatLocation } from "../../lib/model/format";
import type { Measure } from "../../lib/model/measure";
import { findings, groupText, leadingRows, pairText, shortName } from "../../lib/query/compare/presentation";
import { printable, truncate } from "../terminal/text";
import { FINDINGS_SHOWN } from "./text";

/** Keeps a comment well inside the size that code hosts accept. */
const LONGEST_TEXT = 400;

/** A user's text as prose: no mark-up, and nothing that a code host would turn into a link or a mention. */
function prose(text: string): string {
  return truncate(printable(text), LONGEST_TEXT)
    .replace(/[\\`*_[\]|~$]/g, "\\$&")
    .replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/[@#](?<!&#)(?=\w)|:(?=\/\/)|(?<=www)\./g, "$&&#8203;");
}

/** A code span, fenced by more backticks than the text holds. */
function code(text: string): string {
  const shown = truncate(printable(text), LONGEST_TEXT);
  const fence = "`".repeat(Math.max(0, ...(shown.match(/`+/g) ?? []).map((run) => run.length)) + 1);
  return fence.length > 1 ? `${fence} ${shown} ${fence}` : `\`${shown}\``;
}

function functionText(row: FunctionChange): string {
  return row.file === null ? code(shortName(row)) : `${code(shortName(row))} in ${code(formatLocation(row))}`;
}

function tableRow(row: FunctionChange, measure: Measure): string {
  const verdict = verdictWord(row.verdict, measure);
  const cells = [
    // A table is split at bars before code spans are read. A backslash of the text must not undo the escape.
    functionText(row).replace(/(\\*)\|/g, "$1$1\\|"),
    [isChange(row.verdict) ? `**${verdict}**` : verdict, ...(row.presence ? [row.presence] : [])].join(", "),
    formatChange(row.change, measure),
    ...(["self", "total", "calls"] as const).map((figure) => prose(pairText(row, figure, measure))),
  ];
  return `| ${cells.join(" | ")} |`;
}

export function comparisonMarkdown(comparison: DetailedComparison, limit: number): string[] {
  const { measure, base, head, warnings, functions } = comparison;
  const found = findings(comparison);
  const rows = leadingRows(functions, limit);
  const blocks = [
    [`### ${headline(comparison)}`],
    [overallDetails(comparison).join(" ")],
    found
      .slice(0, FINDINGS_SHOWN)
      .map((row) => `- ${functionText(row)}: ${prose(row.explanation ?? row.verdict)}`),
    ...warnings.map((warning) => [`> **Warning:** ${prose(warning)}`]),
    [
      "| Function | Verdict | Change | Self | Total | Calls |",
      "| :-- | :-- | --: | --: | --: | --: |",
      ...rows.map((row) => tableRow(row, measure)),
    ],
    [
      `Means per run, base → head, for ${formatCount(rows.length)} of ${formatCount(functions.length)} functions. ` +
        `Base is ${code(base.name)}, ${prose(groupText(base))}. Head is ${code(head.name)}, ${prose(groupText(head))}.`,
    ],
  ];
  return blocks
    .filter((block) => block.length > 0)
    .flatMap((block, index) => (index === 0 ? block : ["", ...block]));
}
