import type { Finding } from "../../lib/findings/finding";
import { savingText } from "../../lib/findings/wording";
import { formatLocation } from "../../lib/model/format";
import type { Run } from "../../lib/model/run";
import { asMarkdown, code, prose } from "./markdown";
import { linkToFile } from "./runs";
import type { Screen } from "./screen";
import { printable, truncate, wrap } from "./text";

const INDENT = "   ";

function paragraph(first: string, text: string, { width }: Screen): string[] {
  return wrap(printable(text), width - first.length).map(
    (line, index) => (index === 0 ? first : " ".repeat(first.length)) + line,
  );
}

/** The sentence, the place and the saving. */
export function findingHeading(finding: Finding, number: number, run: Run, screen: Screen): string[] {
  const { bold, cyan, dim, yellow } = screen.colors;
  const location = printable(formatLocation(finding));
  const place = location && cyan(linkToFile(location, run, finding.file, screen));
  return [
    ...paragraph(`${number}. `, finding.title, screen).map(bold),
    INDENT + [place, yellow(savingText(finding)), dim(finding.kind)].filter(Boolean).join("  "),
  ];
}

export function findingLines(finding: Finding, number: number, run: Run, screen: Screen): string[] {
  if (screen.markdown) return findingMarkdown(finding, number);
  const { source, evidence, advice, see } = finding;
  return [
    ...findingHeading(finding, number, run, screen),
    ...(source
      ? [`${INDENT}${screen.colors.dim("│")} ${truncate(printable(source), screen.width - 5)}`]
      : []),
    ...evidence.flatMap((line) => paragraph(`${INDENT}- `, line, screen)),
    ...paragraph(`${INDENT}Try: `, advice, screen),
    `${INDENT}See: ${screen.colors.cyan(printable(see.command))}`,
  ];
}

function findingMarkdown(finding: Finding, number: number): string[] {
  const { source, evidence, advice, see, kind, file } = finding;
  const place = [code(finding.function), file && `at ${code(formatLocation(finding))}`]
    .filter(Boolean)
    .join(" ");
  return asMarkdown([
    `#### ${number}. ${prose(finding.title)}`,
    "",
    `- ${code(kind)}, ${savingText(finding)}`,
    `- Where: ${place}${source ? `: ${code(source)}` : ""}`,
    ...evidence.map((line) => `- Evidence: ${prose(line)}`),
    `- Try: ${prose(advice)}`,
    `- See: ${code(see.command)}`,
  ]);
}
