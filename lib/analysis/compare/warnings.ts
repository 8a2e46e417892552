import { holds } from "../../model/captures";
import { formatCommand, formatShare, plural } from "../../model/format";
import type { Measure } from "../../model/measure";
import { type Run, type RunStatus, shortId } from "../../model/run";
import type { StoredRun } from "../../model/stored-run";
import type { Sides } from "./basis";
import { groupBy } from "./group-by";
import { mean } from "./statistics";
import { ADVISED_RUNS, LEAST_RUNS, type RunGroup } from "./types";
import { formatRatio } from "./wording";

const SETTINGS: Record<string, (run: Run) => string | null> = {
  mode: (run) => run.mode,
  engine: (run) => run.engine,
  // An imported file may not state its interval, which is then worked out from its samples.
  "sampling interval": (run) =>
    run.intervalUs === null
      ? null
      : `${run.status === "imported" ? Number(run.intervalUs.toPrecision(1)) : run.intervalUs} µs`,
  "Node version": (run) => run.nodeVersion,
  CPU: (run) => run.cpuModel,
};

const TROUBLES: Partial<Record<RunStatus, string>> = {
  failed: "failed",
  killed: "was killed",
  incomplete: "was cut short",
  running: "is still running",
};

/** The notes of a run whose status may be fine, though part of its recording is missing. */
const LOSSES = new Set(["agent-failed", "disk-full", "damaged-spool", "cut-short", "partial-copy"]);

const LARGE_OWN_SHARE = 0.1;
const FEW_SAMPLES = 50;
const MOST_IDS = 3;

/** Reasons to doubt a comparison. `commonRatio` is by how much most functions changed together. */
export function comparisonWarnings(
  base: RunGroup,
  head: RunGroup,
  { measure, perSample, commonRatio }: { measure: Measure; perSample: number; commonRatio: number | null },
): string[] {
  const warnings = [...runCountWarnings(base, head), ...settingWarnings(base, head)];
  for (const [side, group] of Object.entries({ base, head })) warnings.push(...sideWarnings(side, group));
  if (Math.max(mean(base.net), mean(head.net)) < FEW_SAMPLES * perSample)
    warnings.push(
      `The runs hold under ${FEW_SAMPLES} ${measure.name} samples each, so figures are rough. Give the program more work.`,
    );
  if (commonRatio !== null && measure.unit === "ms" && !overlapInTime(base, head))
    warnings.push(
      `Most functions changed together, by about ${formatRatio(commonRatio)}, and one side was recorded after the other. ` +
        "The machine's speed may have changed: smiley bench takes turns to rule that out.",
    );
  return warnings;
}

export function lossWarnings(sides: Sides<StoredRun[]>): string[] {
  return Object.entries(sides).flatMap(([side, all]) => {
    const partial = all.filter((stored) => stored.notes().some(({ code }) => LOSSES.has(code)));
    if (partial.length === 0) return [];
    const runs = listRuns(partial.map(({ run }) => run));
    return [
      `In ${side}, part of the recording is missing from ${runs}, which skews the figures. See why with: smiley stats RUN`,
    ];
  });
}

function runCountWarnings(base: RunGroup, head: RunGroup): string[] {
  const warnings: string[] = [];
  if (Math.min(base.runs.length, head.runs.length) < LEAST_RUNS)
    warnings.push(
      `Timings need at least ${LEAST_RUNS} runs a side, and ${ADVISED_RUNS} runs find smaller changes; ` +
        `base has ${base.runs.length} and head has ${head.runs.length}. ` +
        `Use smiley bench, or smiley run --repeat ${ADVISED_RUNS} --label NAME.`,
    );
  const shared = base.runs.filter(({ id }) => head.runs.some((run) => run.id === id));
  if (shared.length > 0) warnings.push(`Both sides hold ${listRuns(shared)}, which hides differences.`);
  return warnings;
}

function valuesOf({ runs }: RunGroup, read: (run: Run) => string | null): string[] {
  return [...new Set(runs.map(read))].filter((value) => value !== null).sort();
}

function settingWarnings(base: RunGroup, head: RunGroup): string[] {
  return Object.entries(SETTINGS).flatMap(([setting, read]) => {
    const sides = [valuesOf(base, read), valuesOf(head, read)];
    if (new Set(sides.flat()).size < 2) return [];
    const [before, after] = sides.map((values) => values.join(" and ") || "unknown");
    return [
      `The runs differ in ${setting} (base: ${before}; head: ${after}), which changes timings by itself.`,
    ];
  });
}

function sideWarnings(side: string, group: RunGroup): string[] {
  const warnings: string[] = [];
  for (const [trouble, runs] of groupBy(group.runs, ({ status }) => TROUBLES[status]))
    if (trouble !== undefined) {
      const verb = runs.length === 1 ? trouble : trouble.replace(/^was/, "were").replace(/^is/, "are");
      warnings.push(`In ${side}, ${listRuns(runs)} ${verb} and may not have done all the work.`);
    }
  const commits = valuesOf(group, (run) => run.gitCommit);
  if (commits.length > 1)
    warnings.push(
      `The ${side} runs come from ${commits.length} commits. Give each version a label of its own.`,
    );
  // Each imported file has a name of its own, which says nothing about the work.
  const commands = valuesOf(group, (run) => (run.status === "imported" ? null : formatCommand(run.command)));
  if (commands.length > 1)
    warnings.push(
      `The ${side} runs are of ${commands.length} different commands, which can hide a change. Give each a label of its own.`,
    );
  const ownShare = group.smiley / (group.smiley + mean(group.net));
  if (ownShare > LARGE_OWN_SHARE) {
    const probed = group.runs.some((run) => holds(run, "counts"));
    warnings.push(
      `In ${side}, smiley's own overhead is ${formatShare(ownShare)} of the time. It is left out, but may have slowed the rest. ` +
        (probed ? "It is less with --mode sample, and in longer runs." : "It is less in longer runs."),
    );
  }
  return warnings;
}

function listRuns(runs: Run[]): string {
  const ids = runs.slice(0, MOST_IDS).map(({ id }) => shortId(id));
  return `${plural(runs.length, "run")} (${ids.join(", ")}${runs.length > MOST_IDS ? ", …" : ""})`;
}

function overlapInTime(base: RunGroup, head: RunGroup): boolean {
  const [a, b] = [base, head].map((group) => valuesOf(group, (run) => run.startedAt));
  return a[0] <= b[b.length - 1] && b[0] <= a[a.length - 1];
}
