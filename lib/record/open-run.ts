import { realpathSync, statSync } from "node:fs";
import { cpus, hostname } from "node:os";
import { resolve } from "node:path";
import { monotonicTime } from "../host/originals";
import { type AgentSettings, SETTINGS_FILE } from "../spool/settings";
import { newRunId } from "../host/identity";
import { distFile, smileyVersion } from "../host/installation";
import { projectPath, projectRoot } from "../host/project";
import { SmileyError, messageOf } from "../model/errors";
import type { RunOutcome, RunStart } from "../model/run";
import type { RunSink } from "../model/sink";
import type { Milliseconds } from "../model/units";
import { openCache, sweepCache } from "../host/cache-folder";
import { DEFAULT_INTERVAL } from "./check-options";
import type { GitState } from "./git";
import type { Recording, RecordingOptions } from "./options";
import type { Subject } from "./sources/program";
import type { Pump } from "./pump";
import { SpoolFolder } from "../spool/folder";

/** Where a recording goes. */
export interface Target {
  sink(spoolFolder: string): RunSink;
  spoolHome: string;
  /** The file whose next reader recovers a spool that is left behind. Without one, none is left. */
  database: string | null;
}

/** A spool with its papers written, which agents can write to. */
export interface OpenRun {
  spool: SpoolFolder;
  run: RunStart;
  settings: AgentSettings;
}

export interface Ending extends RunOutcome {
  /** Set if the recorder was too busy to see when the program ended: it was between this and `durationMs`. */
  busySince?: Milliseconds;
}

export function workingFolder({ cwd = "." }: RecordingOptions): string {
  try {
    return realpathSync(cwd);
  } catch {
    throw new SmileyError(`There is no folder "${resolve(cwd)}" to run in.`, "not-found");
  }
}

export function openRun(
  options: RecordingOptions,
  { command, ...subject }: Subject,
  git: GitState,
  target: Target,
): OpenRun {
  const { mode = "trace", interval = DEFAULT_INTERVAL, label = null } = options;
  const cwd = workingFolder(options);
  const root = projectRoot(cwd);
  const build = statSync(distFile("agent.js"));
  const machine = { smileyVersion: smileyVersion(), host: hostname(), cpuModel: cpus()[0]?.model ?? null };
  let spool: SpoolFolder | undefined;
  try {
    spool = SpoolFolder.create(target.spoolHome, newRunId());
    const settings: AgentSettings = {
      mode,
      interval,
      engine: options.engine ?? "auto",
      root,
      cache: openCache(options.env ?? process.env) ?? spool.path,
      build: `${machine.smileyVersion} ${build.size} ${build.ctimeMs}`,
      rules: {
        include: options.include ?? [],
        exclude: options.exclude ?? [],
        packages: options.includePackages ?? [],
        dependencies: options.includeDependencies ?? false,
        folder: cwd === root ? "" : projectPath(root, cwd),
      },
      trace: {
        budget: options.traceBudget,
        limit: options.traceLimit,
        valueDepth: options.valueDepth,
        valueWidth: options.valueWidth,
        valueLength: options.valueLength,
        redact: options.redact ?? true,
      },
      typescript: subject.typescript,
      skipLaunchers: subject.skipLaunchers,
      ownFiles: subject.ownFiles,
      zero: monotonicTime(),
    };
    const startedAt = new Date().toISOString();
    const run = {
      id: spool.id,
      label,
      command,
      cwd,
      root,
      startedAt,
      mode,
      intervalUs: interval,
      timeOrdered: true,
      ...machine,
      ...git,
    };
    spool.save(SETTINGS_FILE, settings);
    spool.save("run.json", run);
    return { spool, run, settings };
  } catch (error) {
    spool?.remove();
    const remedy = "Free some space, or choose another place with --database.";
    throw new SmileyError(`Cannot write to ${target.spoolHome}: ${messageOf(error)}. ${remedy}`, "failure", {
      cause: error,
    });
  }
}

export async function finishRun(
  { spool, run, settings }: OpenRun,
  pump: Pump,
  { busySince, ...ending }: Ending,
  { database }: Target,
): Promise<Omit<Recording, "interruptedBy">> {
  try {
    spool.save("outcome.json", ending);
  } catch {
    // It is needed only if the rest fails too, and the run is then recovered as incomplete.
  }
  let outcome: RunOutcome;
  try {
    await pump.drain();
    const durationMs = busySince === undefined ? ending.durationMs : Math.max(busySince, pump.reached ?? 0);
    outcome = await pump.end({ ...ending, durationMs });
  } catch (error) {
    if (database === null) {
      spool.remove();
      throw error;
    }
    spool.abandon();
    const kept = "The run is kept in the spool, and the next smiley command stores it.";
    throw new SmileyError(`${messageOf(error)}\n${kept}`, "failure", { cause: error });
  }
  spool.remove();
  sweepCache(settings.cache);
  return { id: run.id, outcome, notes: pump.notes };
}
