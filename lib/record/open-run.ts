import { statSync } from "node:fs";
import { cpus, hostname } from "node:os";
import { openCache } from "../host/cache-folder";
import { newRunId } from "../host/identity";
import { distFile, smileyVersion } from "../host/installation";
import { monotonicTime } from "../host/originals";
import { projectPath, projectRoot } from "../host/project";
import { SmileyError, messageOf } from "../model/errors";
import type { RunSink } from "../model/sink";
import { SpoolFolder } from "../spool/folder";
import { type AgentSettings, SETTINGS_FILE } from "../spool/settings";
import { capturesFor } from "./captures";
import { DEFAULT_INTERVAL } from "./check-options";
import type { GitState } from "./git";
import type { RecordingOptions } from "./options";
import type { OpenRun, Subject } from "./sources/source";
import { windowSettings } from "./window";

/** Where a recording goes. */
export interface Target {
  sink(spoolFolder: string): RunSink;
  spoolHome: string;
  /** The file whose next reader recovers a spool that is left behind. Without one, none is left. */
  database: string | null;
}

export function openRun(
  options: RecordingOptions,
  { command, cwd, typescript, skipLaunchers, smileyFiles, notes, cpuTime, started }: Subject,
  git: GitState,
  target: Target,
): OpenRun {
  const { mode = "trace", interval = DEFAULT_INTERVAL, label = null } = options;
  const captured = capturesFor({ ...options, mode });
  const root = projectRoot(cwd);
  const build = statSync(distFile("agent.js"));
  const machine = { smileyVersion: smileyVersion(), host: hostname(), cpuModel: cpus()[0]?.model ?? null };
  let spool: SpoolFolder | undefined;
  try {
    spool = SpoolFolder.create(target.spoolHome, newRunId());
    const settings: AgentSettings = {
      mode,
      captured,
      interval,
      engine: options.engine ?? "auto",
      root,
      cache: openCache(options.env ?? process.env) ?? spool.path,
      build: `${machine.smileyVersion} ${build.size} ${build.ctimeMs}`,
      builtins: (options.includeBuiltins ?? []).map((name) => name.replace(/^node:/, "")),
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
      window: windowSettings(options),
      cpuTime,
      typescript,
      skipLaunchers,
      smileyFiles,
      notes,
      wasRunning: started !== undefined,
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
      captured,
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
