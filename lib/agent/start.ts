import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { runInThisContext } from "node:vm";
import { isMainThread, parentPort } from "node:worker_threads";
import { watchEndings, watchOwnSignals } from "./endings";
import { claimProcessNumber, identify, isLauncher } from "./identity";
import { hookLoaders } from "./loading/hooks";
import { skipOtherPreloads } from "./loading/preloads";
import { type AgentSettings, SETTINGS_FILE } from "../spool/settings";
import { ThreadRecorder } from "./thread-recorder";
import { FLUSH_BINDING, PROCESS_SLOT, createBoard, inheritedBoard } from "./threads/board";
import { expectKillers, flushOthersBeforeKilling } from "./threads/last-words";
import { startHelper } from "./threads/start-helper";

export function startAgent(folder: string): void {
  const isLoaderThread = !isMainThread && parentPort === null;
  if (isLoaderThread) return skipOtherPreloads(inheritedBoard());
  if (runInThisContext(`typeof ${FLUSH_BINDING}`) !== "undefined") return;
  // A process that outlives its run may start others.
  if (!existsSync(join(folder, SETTINGS_FILE))) return;
  const settings = JSON.parse(readFileSync(join(folder, SETTINGS_FILE), "utf8")) as AgentSettings;
  if (isMainThread && settings.skipLaunchers && isLauncher()) return;
  const board = isMainThread ? createBoard() : inheritedBoard();
  if (board === undefined) return;
  if (isMainThread) {
    board[PROCESS_SLOT] = claimProcessNumber(folder);
    if (board[PROCESS_SLOT] !== 0) expectKillers(folder);
    startHelper({ board, settings, spool: folder });
  }

  const recorder = new ThreadRecorder(folder, settings, identify(board[PROCESS_SLOT]), board);
  const { runtime, spool } = recorder.collectors;
  runtime?.install(globalThis);
  hookLoaders({ board, settings, spool: folder }, spool, runtime ? (realm) => runtime.install(realm) : null);
  watchEndings(recorder);
  if (isMainThread) watchOwnSignals(recorder);
  flushOthersBeforeKilling(folder);
  recorder.start();
}
