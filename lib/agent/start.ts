import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { runInThisContext } from "node:vm";
import { getEnvironmentData, isMainThread, parentPort, setEnvironmentData } from "node:worker_threads";
import { watchEndings, watchOwnSignals } from "./endings";
import { claimProcessNumber, identify, isLauncher } from "./identity";
import { hookLoaders } from "./loading/hooks";
import { skipOtherPreloads } from "./loading/preloads";
import { type AgentSettings, SETTINGS_FILE } from "../spool/settings";
import { ThreadRecorder } from "./thread-recorder";
import { FLUSH_BINDING, PROCESS_SLOT, READY_SLOT, createBoard, inheritedBoard } from "./threads/board";
import { settingsInCrowd } from "./threads/crowd";
import { expectKillers, flushOthersBeforeKilling } from "./threads/last-words";
import { type HelperData, startHelper } from "./threads/start-helper";
import { leaveNote, relayDescriptor, shareRelay } from "../spool/relay";
import { fitToProcess } from "./fit";
import { outliveChangeOfUser } from "./privileges";
import { watchChildren, watchWorkers } from "./threads/offspring";

const PROCESS_KEY = "smiley.process";

export function startAgent(folder: string): void {
  const isLoaderThread = !isMainThread && parentPort === null;
  if (isLoaderThread) return skipOtherPreloads(inheritedBoard());
  if (runInThisContext(`typeof ${FLUSH_BINDING}`) !== "undefined") return;
  // A process that outlives its run may start others.
  if (relayDescriptor() === null && !existsSync(join(folder, SETTINGS_FILE))) return;
  const started = isMainThread
    ? startProcess(folder)
    : (getEnvironmentData(PROCESS_KEY) as HelperData | undefined);
  if (started === undefined) return;
  const { board } = started;
  const settings = isMainThread ? started.settings : settingsInCrowd(started);

  const recorder = new ThreadRecorder(folder, settings, identify(board[PROCESS_SLOT]), board);
  const { runtime, spool } = recorder.collectors;
  runtime?.install(globalThis);
  const loadAll = hookLoaders(started, spool, runtime ? (realm) => runtime.install(realm) : null);
  watchEndings(recorder);
  if (isMainThread) watchOwnSignals(recorder);
  if (isMainThread) outliveChangeOfUser(folder, loadAll);
  flushOthersBeforeKilling(folder);
  watchWorkers(folder, board[PROCESS_SLOT], settings.captured.includes("live"));
  watchChildren(folder);
  if (runtime !== null && settings.builtins.length > 0) {
    const { followBuiltins } = require("./builtins/follow") as typeof import("./builtins/follow");
    followBuiltins(settings.builtins, runtime, folder);
  }
  recorder.start();
}

/** Gives what all the threads of this process go by, unless it is not to be recorded. */
function startProcess(folder: string): HelperData | undefined {
  const asked = JSON.parse(readFileSync(join(folder, SETTINGS_FILE), "utf8")) as AgentSettings;
  if (asked.skipLaunchers && isLauncher()) return undefined;
  const { settings, hasHelper, note } = fitToProcess(asked);
  if (note !== null) leaveNote(folder, note);
  const board = createBoard();
  const data = { board, settings, spool: folder };
  board[PROCESS_SLOT] = claimProcessNumber(folder);
  shareRelay();
  setEnvironmentData(PROCESS_KEY, data);
  if (hasHelper) {
    if (board[PROCESS_SLOT] !== 0) expectKillers(folder);
    startHelper(data);
  } else board[READY_SLOT] = -1;
  return data;
}
