// The options and the output that `compare` and `bench` share.
import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { type Command, Option } from "commander";
import { GAUGE_NAMES } from "../../lib/analysis/compare/gauges";
import type { GaugeName } from "../../lib/analysis/compare/types";
import { differentialFlameFile } from "../../lib/api/compare";
import { writeOutput } from "../../lib/api/export-file";
import { flameFormatOf } from "../../lib/api/flame";
import { SmileyError } from "../../lib/model/errors";
import { DEFAULT_THRESHOLD, type OpenComparison, comparisonJson } from "../../lib/query/compare/comparison";
import { gateText, gatesOf } from "../../lib/query/compare/gates";
import { EXIT, type Io, printJson, printLines } from "../io";
import { optionParser, wholeNumber } from "../options";
import { screenOf, warn } from "../terminal/screen";
import { printable } from "../terminal/text";
import { comparisonMarkdown } from "./markdown";
import { comparisonLines } from "./text";

const FORMATS = ["table", "markdown", "json"] as const;
export const TABLE_ROWS = 15;

export interface ReportOptions {
  format?: (typeof FORMATS)[number];
  json?: boolean;
  limit?: number;
  output?: string;
}

export interface OutputOptions extends ReportOptions {
  threshold: number;
  failOnRegression?: boolean;
  failOn?: GaugeName[];
}

export function parsePercent(text: string): number {
  if (!/^(\d+\.?\d*|\.\d+)%?$/.test(text))
    throw new SmileyError("Expected a percentage of 0 or more, such as 5 or 2.5.", "usage");
  return Number.parseFloat(text);
}

function parseGauges(text: string): GaugeName[] {
  return text.split(",").map((word) => {
    const name = GAUGE_NAMES.find((each) => each === word.trim());
    if (name === undefined)
      throw new SmileyError(`Expected a list from: ${GAUGE_NAMES.join(", ")}.`, "usage");
    return name;
  });
}

export function withOutputOptions(command: Command): Command {
  command
    .option("--fail-on-regression", "exit with 3 if head is slower by more than the threshold")
    .option(
      "--fail-on <list>",
      `the same for any of ${GAUGE_NAMES.join(", ")}, such as wall,calls`,
      (text: string, earlier: GaugeName[] = []) => [...earlier, ...optionParser(parseGauges)(text)],
    )
    .option(
      "--threshold <percent>",
      "the growth that is tolerated",
      optionParser(parsePercent),
      DEFAULT_THRESHOLD,
    );
  return withReportOptions(command);
}

export function withReportOptions(command: Command): Command {
  return command
    .addOption(new Option("--format <format>", "how to print the result (default: table)").choices(FORMATS))
    .option("-o, --output <file>", "also write the differential flame graph to this .svg or .html file")
    .option("--json", "the same as --format json")
    .option("--limit <rows>", `how many functions (default: ${TABLE_ROWS}; all in JSON)`, wholeNumber(1));
}

/** Finds mistakes before the work is done, which for `bench` takes minutes. */
export function checkOutputOptions({ json, format, output }: ReportOptions, io: Io): void {
  if (json && format !== undefined && format !== "json")
    throw new SmileyError(`Give either --json or --format ${format}.`, "usage");
  if (output === undefined) return;
  flameFormatOf(output);
  const folder = dirname(resolve(io.cwd, output));
  if (!existsSync(folder))
    throw new SmileyError(`Cannot write ${output}: there is no folder ${folder}. Create it first.`);
}

export function formatOf({ json, format = "table" }: ReportOptions): (typeof FORMATS)[number] {
  return json ? "json" : format;
}

/** To be called before printing, because a closed pipe ends the process. */
export async function writeFlame(opened: OpenComparison, { output }: ReportOptions, io: Io): Promise<void> {
  if (output === undefined) return;
  await writeOutput(resolve(io.cwd, output), [
    differentialFlameFile(opened.leading(), flameFormatOf(output)),
  ]);
}

export async function presentComparison(
  opened: OpenComparison,
  options: OutputOptions,
  io: Io,
): Promise<void> {
  const { comparison } = opened;
  const format = formatOf(options);
  const names = [...(options.failOnRegression ? [comparison.measure.name] : []), ...(options.failOn ?? [])];
  const gates = gatesOf(comparison, names, options.threshold);
  await writeFlame(opened, options, io);
  const { warnings, functions } = comparison;
  if (gates.some(({ outcome }) => outcome === "failed")) io.exitCode = EXIT.regression;

  const limit = options.limit ?? TABLE_ROWS;
  if (format === "json")
    printJson(io, comparisonJson({ ...comparison, functions: functions.slice(0, options.limit) }));
  else if (format === "markdown")
    printLines(io.stdout, comparisonMarkdown(opened.leading().comparison, limit, gates));
  else printLines(io.stdout, comparisonLines(opened.leading().comparison, limit, screenOf(io, "stdout")));

  if (format === "table") for (const warning of warnings) warn(io, warning);
  if (options.output !== undefined) io.stderr.write(`Wrote ${printable(options.output)}\n`);
  for (const gate of gates)
    if (gate.outcome === "failed") warn(io, gateText(gate), "regression");
    else if (gate.outcome !== "passed") warn(io, gateText(gate));
}
