import type { RunOutcome, RunStart } from "../../model/run";
import type { SpoolFolder } from "../../spool/folder";
import type { AgentSettings } from "../../spool/settings";

/** What a run is of. */
export interface Subject extends Pick<
  AgentSettings,
  "typescript" | "skipLaunchers" | "smileyFiles" | "notes" | "cpuTime"
> {
  /** As the run shows it. */
  command: string[];
  cwd: string;
  /** When it loaded its code, if it is running already. */
  started?: Date;
}

/** A spool with its papers written, which agents can write to. */
export interface OpenRun {
  spool: SpoolFolder;
  run: RunStart;
  settings: AgentSettings;
}

/** Without a duration, the run lasts until its end is seen. */
export type Ending = Omit<RunOutcome, "durationMs"> & Partial<RunOutcome>;

/** One way to get agents to write to a spool. The recorder does all the rest. */
export interface RunSource {
  subject: Subject;
  /** Whether the recorded thread is the recorder's own, which must then do nothing until the end. */
  isThisThread?: boolean;
  /** If this throws, there is no run. `ended` never rejects. */
  begin(open: OpenRun): Promise<{ ended: Promise<Ending> }>;
}
