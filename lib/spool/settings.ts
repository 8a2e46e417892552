import type { Capture } from "../model/captures";
import type { Mode, RunNote } from "../model/run";
import type { Microseconds } from "../model/units";

/** Names the run's spool folder in the program's environment. */
export const SPOOL_VARIABLE = "SMILEY_SPOOL";
export const SETTINGS_FILE = "settings.json";

/**
 * The name of each of the agent's functions that stands between a caller and a function of Node's. Such a frame
 * is left out of stacks, and what Node does below it is not charged to smiley.
 */
export const PASS_THROUGH = "passThrough";

export const ENGINES = ["auto", "v8-profiler-next", "inspector"] as const;
export type Engine = (typeof ENGINES)[number];

/** Which files are counted and traced. */
export interface IncludeRules {
  include: readonly string[];
  exclude: readonly string[];
  packages: readonly string[];
  dependencies: boolean;
  /** The working folder, relative to the root. Globs may start at either. */
  folder: string;
}

export interface TraceSettings {
  budget?: number;
  limit?: number;
  valueDepth?: number;
  valueWidth?: number;
  valueLength?: number;
  redact: boolean;
}

/** The stretch of a run that is recorded, from its start. Null while an edge is not known, or never comes. */
export interface Window {
  opens: Microseconds | null;
  closes: Microseconds | null;
}

export interface WindowSettings extends Window {
  /** The recorder sets the edges in a file of the spool, as a load starts and ends. */
  followsLoad: boolean;
}

/** What the recorder tells every thread of the program. */
export interface AgentSettings {
  mode: Mode;
  /** Each has its collector. */
  captured: Capture[];
  interval: Microseconds;
  engine: Engine;
  /** The start of the run, on the monotonic clock that all processes share. */
  zero: Microseconds;
  root: string;
  /** A folder that only this user can write. */
  cache: string;
  /** Changes with every build of smiley, so that what another build cached is never used. */
  build: string;
  rules: IncludeRules;
  /** Node's modules whose calls are counted and traced too, without `node:`. */
  builtins: readonly string[];
  trace: TraceSettings;
  /** Without one, the whole run is recorded. */
  window?: WindowSettings;
  /** Whether busy samples are shortened to the CPU time that their thread got. */
  cpuTime?: boolean;
  /** Whether smiley compiles TypeScript, rather than leaving it to Node or the program's own loader. */
  typescript: boolean;
  /** Whether package managers that only start a script are passed over. */
  skipLaunchers: boolean;
  /** The files whose time is the row `(smiley)`. */
  smileyFiles: string[];
  /** Whether the program had loaded its code before the run began. */
  wasRunning?: boolean;
  /** What is known of the run from its start. */
  notes?: RunNote[];
}

/** What `agent-block.js` offers to a recorder in its own thread. */
export interface BlockAgent {
  /** Gives the function that stops it. */
  start(spool: string, settings: AgentSettings): () => void;
  causesText(error: unknown): string;
}
