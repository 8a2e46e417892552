import type { DetailedComparison } from "../../lib/analysis/compare/types";
import { formatRatio } from "../../lib/analysis/compare/wording";
import type { Bisection } from "../../lib/experiment/bisect";
import { shortCommit } from "../../lib/experiment/commit-scales";
import { formatCount, plural } from "../../lib/model/format";
import { code, prose } from "../terminal/markdown";
import type { Screen } from "../terminal/screen";
import { printable, wrap } from "../terminal/text";
import { comparisonMarkdown } from "./markdown";
import { comparisonLines } from "./text";

interface Report {
  bisection: Bisection;
  comparison: DetailedComparison | undefined;
  /** The function that was judged. */
  subject: string | undefined;
  limit: number;
}

const LISTED = 10;
/** A commit with less than this share of the ends' difference does not explain it alone. */
const MOST_OF_IT = 0.6;

function answer({ bisection, subject = "it" }: Report): string {
  const { outcome, commit, ratio, overallRatio, suspects, culprit } = bisection;
  if (culprit?.isFunctionNew) return `${shortCommit(commit!)} is where ${subject} first runs`;
  const among = plural(suspects.length, "commit");
  const ends = overallRatio === null ? "" : ` (${formatRatio(overallRatio)})`;
  return {
    found: `${shortCommit(commit ?? "")} made ${subject} slower: ${formatRatio(ratio ?? 1)} against its parent`,
    "same-ends": `The bad end is not clearly slower than the good one${ends}, so there is no commit to find`,
    skipped: `The slowdown${ends} is in one of ${among}, which failing ones keep from being told apart`,
    unconfirmed: `No single commit could be confirmed: the slowdown${ends} may be spread over ${among}`,
    "out-of-time": `--max-time was up${suspects.length === 0 ? " before the ends were told apart" : ` with ${among} left`}`,
  }[outcome];
}

function remarks({ commit, ratio, overallRatio, culprit, outcome }: Bisection): string[] {
  if (outcome === "same-ends")
    return [
      "Only committed changes are measured. For a smaller slowdown, raise --runs and lower --precision, or name a --function.",
    ];
  if (commit === null || culprit === null) return [];
  const told = [`${culprit.subject} (${culprit.author}, ${culprit.date.slice(0, 10)})`];
  if (culprit.mergedBy !== null) told.push(`It came in with the merge ${shortCommit(culprit.mergedBy)}.`);
  if (culprit.isFunctionNew)
    told.push(
      "It is new there, or had another name before. To search the later commits, give this one as --good.",
    );
  else if (Math.log(ratio!) < MOST_OF_IT * Math.log(overallRatio!))
    told.push(
      `The ends differ by ${formatRatio(overallRatio!)}, so other commits are slower too. Search again on each side of this one.`,
    );
  return told;
}

/** The files that the culprit changed, or else the commits that it may be. */
function items({ culprit, suspects, tried }: Bisection): { name: string; note: string }[] {
  const skipped = (commit: string): string =>
    tried.find((each) => each.commit === commit)?.problem?.split("\n")[0] ?? "";
  return (
    culprit?.files.map(({ path, added, removed }) => ({
      name: path,
      note: added === null ? "binary" : `+${added} -${removed}`,
    })) ?? suspects.map((commit) => ({ name: shortCommit(commit), note: skipped(commit) }))
  );
}

function listed(
  bisection: Bisection,
  line: (item: { name: string; note: string }) => string,
  indent: string,
): string[] {
  const all = items(bisection);
  const more = all.length > LISTED ? [`… and ${formatCount(all.length - LISTED)} more`] : [];
  return [...all.slice(0, LISTED).map(line), ...more].map((text) => (indent + text).trimEnd());
}

export function bisectionLines(report: Report, screen: Screen): string[] {
  const { bisection, comparison, limit } = report;
  const { colors, width } = screen;
  return [
    ...wrap(printable(answer(report)), width).map((line) => colors.bold(line)),
    ...remarks(bisection).flatMap((text) => wrap(printable(text), width)),
    ...listed(bisection, ({ name, note }) => `${printable(name)}  ${colors.dim(printable(note))}`, "  "),
    ...(comparison ? ["", ...comparisonLines(comparison, limit, screen)] : []),
  ];
}

export function bisectionMarkdown(report: Report): string[] {
  const { bisection, comparison, limit } = report;
  return [
    `## ${prose(answer(report))}`,
    ...remarks(bisection).flatMap((text) => ["", prose(text)]),
    "",
    ...listed(bisection, ({ name, note }) => `${code(name)} ${prose(note)}`, "- "),
    ...(comparison ? ["", ...comparisonMarkdown(comparison, limit)] : []),
  ];
}
