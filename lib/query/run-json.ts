import { capturesOf } from "../model/captures";
import type { Run } from "../model/run";

/** A run as `--json` and the HTTP API give it. The fields are named here so that none leaks or goes unnoticed. */
export function runJson(run: Run): Run {
  return {
    id: run.id,
    label: run.label,
    command: run.command,
    startedAt: run.startedAt,
    durationMs: run.durationMs,
    mode: run.mode,
    captured: capturesOf(run),
    engine: run.engine,
    status: run.status,
    exitCode: run.exitCode,
    signal: run.signal,
    error: run.error,
    cwd: run.cwd,
    root: run.root,
    intervalUs: run.intervalUs,
    timeOrdered: run.timeOrdered,
    nodeVersion: run.nodeVersion,
    smileyVersion: run.smileyVersion,
    host: run.host,
    cpuModel: run.cpuModel,
    gitCommit: run.gitCommit,
    gitDirty: run.gitDirty,
  };
}
