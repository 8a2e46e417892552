import type { Engine } from "../spool/settings";
import type { Mode, RunNote, RunOutcome } from "../model/run";
import type { Microseconds, Milliseconds, RunId } from "../model/units";

/** What to run and what to record of it. */
export interface RecordingOptions {
  /** A script for this Node, with its arguments: `["app.js", "--fast"]`. Give this or `command`. */
  script?: readonly string[];
  /** Any program, with its arguments: `["npm", "test"]`. Every Node process under it is recorded. */
  command?: readonly string[];
  /** Default: `trace`, but `count` with `requests`, whose slowest would otherwise be those that were traced. */
  mode?: Mode;
  label?: string | null;
  /** Default: the working directory. It also decides the project root. */
  cwd?: string;
  /** The program's whole environment. Default: this process's. */
  env?: NodeJS.ProcessEnv;
  /** The program's stdin, stdout and stderr; a number is an open file descriptor. Default: `inherit`. */
  stdio?: StdioChoice | readonly [StdioChoice, StdioChoice, StdioChoice];
  /** Between samples. Default: 1000. */
  interval?: Microseconds;
  engine?: Engine;
  /** Follow each HTTP request, and each call of `span`. */
  requests?: boolean;
  /** Samples what stays alive: the measure `live`. */
  memory?: boolean;
  /** Samples all that is allocated: the measure `alloc`. V8 gives this or `memory`, not both. */
  allocations?: boolean;
  /** False keeps V8 from charging a small function's time and bytes to its caller, and slows the program. */
  inlining?: boolean;
  /** Globs, relative to the project root. When given, only matching files are counted and traced. */
  include?: readonly string[];
  exclude?: readonly string[];
  includePackages?: readonly string[];
  includeDependencies?: boolean;
  /** Modules of Node's, such as `fs`, whose functions are counted and traced where the program calls them. */
  includeBuiltins?: readonly string[];
  /** In `trace` mode, how many of each thread's first events are all kept. */
  traceBudget?: number;
  /** In `full` mode, the most events that one thread records. */
  traceLimit?: number;
  /** How much of a value the trace keeps: levels of nesting, entries of a container, characters of a string. */
  valueDepth?: number;
  valueWidth?: number;
  valueLength?: number;
  /** Mask values that are named like secrets. Default: true. */
  redact?: boolean;
  /**
   * A command line. It runs once the program listens, with `$PORT` set, and is not recorded itself. The program
   * is recorded only meanwhile, and then ended.
   */
  load?: string;
  /** How long the program has to start listening, under `load`. Default: 30 s. */
  listenTimeout?: Milliseconds;
  /** Records only from this long after the start of the program, or of the load. */
  after?: Milliseconds;
  /** Records only for this long. The program runs on. */
  for?: Milliseconds;
  /** Outlive the signals that would end this process, and see that each reaches the program once. */
  forwardSignals?: boolean;
  /** Sends the program SIGTERM when aborted. The run is still stored. */
  signal?: AbortSignal;
}

export type StdioChoice = "inherit" | "ignore" | number;

export interface LoadFailure {
  message: string;
  /** The load's own, if it ran and failed. */
  exitCode: number;
}

export interface Recording {
  id: RunId;
  outcome: RunOutcome;
  notes: RunNote[];
  /** Set if the `load` failed, or could not run to its end. */
  loadFailure?: LoadFailure;
  /** Under `forwardSignals`, the last signal that this process got. A series of runs should stop on it. */
  interruptedBy: NodeJS.Signals | null;
}
