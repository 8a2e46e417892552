import { plural } from "../model/format";
import type { RunNote, RunOutcome, ThreadInfo } from "../model/run";
import type { Microseconds, ThreadId } from "../model/units";

/** What the spool held of a thread. */
export interface HeardThread {
  info: ThreadInfo | null;
  reached: Microseconds;
  /** Whether its last word was that it had written everything. */
  ended: boolean;
}

const MOST_NAMED = 5;

function listed(names: string[]): string {
  const more = names.length - MOST_NAMED;
  return more > 0 ? `${names.slice(0, MOST_NAMED).join(", ")} and ${more} more` : names.join(", ");
}

/** Names each thread that started and did not write its end. `online` are the workers that their parents saw start. */
export function* missingThreads(
  heard: Map<ThreadId, HeardThread>,
  online: ThreadId[],
  { status }: RunOutcome,
): Generator<RunNote> {
  const { pid } = heard.get("main")?.info ?? {};
  // The status says as much of the first process.
  const isExplained = (info: ThreadInfo | null): boolean =>
    status === "incomplete" || (status === "killed" && info?.pid === pid);
  const cut = [...heard].flatMap(([id, { info, reached, ended }]) => {
    if (ended || isExplained(info)) return [];
    const upTo = reached === 0 ? "no samples" : `up to ${(reached / 1e6).toFixed(1)} s`;
    return [`${id} (${info === null ? "" : `${info.name}, `}${upTo})`];
  });
  if (cut.length > 0) {
    yield {
      code: "cut-short",
      message: `This run is not whole. It lacks the last samples and calls of ${plural(cut.length, "thread")} that died or outlived it: ${listed(cut)}.`,
    };
  }
  const silent = online.filter((id) => !heard.has(id));
  if (silent.length > 0) {
    yield {
      code: "not-recorded",
      message: `This run is not whole. It lacks ${plural(silent.length, "worker")} that died early, or had an env or execArgv without smiley: ${listed(silent)}.`,
    };
  }
}
