import { plural } from "../lib/model/format";
import type { Run } from "../lib/model/run";
import type { Io } from "./io";
import { warn } from "./terminal/screen";

/** Says what a report or an exported database holds, before the user passes it on. */
export function sayWhatItHolds(io: Io, run: Run, kept: { files: number; trace: boolean }): void {
  const optional = [
    kept.files > 0 && `the source of ${plural(kept.files, "file")} (leave out with --no-source)`,
    kept.trace && "the program's values (leave out with --no-trace)",
  ].filter(Boolean);
  if (optional.length > 0) warn(io, `Take care when sharing it. It holds ${optional.join(" and ")}.`);
  const facts = [
    "function names",
    "file paths",
    run.host !== null && "the host's name",
    run.gitCommit !== null && "the git commit",
  ].filter(Boolean);
  const texts = run.error === null ? "the command line" : "the command line and the fatal error";
  const start = optional.length > 0 ? "It also holds" : "It still holds";
  warn(io, `${start} ${facts.join(", ")} and, with recognisable secrets masked, ${texts}.`, "note");
}
