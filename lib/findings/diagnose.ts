import { groupBy } from "../analysis/compare/group-by";
import { inMeasure, measuresOf } from "../analysis/measures";
import { formatCommand } from "../model/format";
import { type Run, shortId } from "../model/run";
import type { StoredRun } from "../model/stored-run";
import { mainWaits } from "../query/main-waits";
import { runQuery } from "../query/query";
import { type StatsRow, type StatsSummary, statsOf } from "../query/stats";
import type { WaitRow } from "../query/waits";
import { allocation } from "./detectors/allocation";
import { blockedLoop } from "./detectors/blocked-loop";
import { leak } from "./detectors/leak";
import { moduleLoading } from "./detectors/module-loading";
import { quadratic } from "./detectors/quadratic";
import { serialAwaits } from "./detectors/serial-awaits";
import { syncIo } from "./detectors/sync-io";
import { threadPool } from "./detectors/thread-pool";
import { unevenWorkers } from "./detectors/uneven-workers";
import { Facts } from "./facts";
import type { Detector, Finding, Gap, Suspicion } from "./finding";

const DETECTORS: Detector[] = [
  leak,
  quadratic,
  serialAwaits,
  blockedLoop,
  syncIo,
  threadPool,
  allocation,
  unevenWorkers,
  moduleLoading,
];

const HOTTEST = 5;
const LONGEST_SOURCE_LINE = 200;

export interface Diagnosis extends StatsSummary {
  /** A leak first, then by the time that each costs. */
  findings: Finding[];
  hottest: StatsRow[];
  /** Of a run that mostly waited, the awaits with the most wall time. */
  waits: WaitRow[];
  /** What the run cannot tell, and the command that records it. */
  missing: { question: string; command: string }[];
}

export function diagnosisOf(opened: StoredRun): Diagnosis {
  const stored = opened.recorded ?? opened;
  const facts = new Facts(stored);
  const said = DETECTORS.flatMap((detect) => [...detect(facts)]);
  const isLeak = ({ cost }: Suspicion): number => Number(cost.unit === "bytes");
  const findings = said
    .filter((each) => "cost" in each)
    .sort((a, b) => isLeak(b) - isLeak(a) || b.cost.value - a.cost.value)
    .map((each) => completed(each, facts));
  const {
    functions,
    rowCount: _,
    ...summary
  } = statsOf(inMeasure(stored, measuresOf(stored)[0]), { limit: HOTTEST + 2 });
  const hottest = functions.filter(
    ({ origin, self }) => origin !== "idle" && origin !== "smiley" && self > 0,
  );
  const gaps = said.filter((each) => "question" in each);
  return {
    ...summary,
    findings,
    hottest: hottest.slice(0, HOTTEST),
    waits: mainWaits(stored, summary),
    missing: [...groupBy(gaps, ({ options }) => options.join(" ")).values()].map((group) => ({
      question: [...new Set(group.map(({ question }) => question))].join(", or "),
      command: recordingCommand(stored.run, group[0]),
    })),
  };
}

function completed({ see, ...suspicion }: Suspicion, facts: Facts): Finding {
  const { file, line } = suspicion;
  const [name, ...options] = see.command;
  const command = formatCommand(["smiley", name, shortId(facts.stored.run.id), ...options]);
  const source = line === null ? undefined : facts.linesOf(file)[line - 1]?.trim();
  return {
    ...suspicion,
    source: source === undefined || source.length > LONGEST_SOURCE_LINE ? null : source,
    see: { page: see.page, params: see.params ?? {}, command },
  };
}

function recordingCommand({ command, status }: Run, { options }: Gap): string {
  // An imported run's command is its file's name.
  const program = status === "imported" ? ["SCRIPT"] : ["--", ...command];
  return formatCommand(["smiley", "run", ...options, ...program]);
}

export const diagnose = runQuery({
  about:
    "Say what is worth fixing in a run, costliest first: the line, the evidence, the most that a fix could save, and what to try.",
  input: {},
  read: diagnosisOf,
});
