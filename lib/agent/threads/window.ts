import { subscribe } from "node:diagnostics_channel";
import { writeFileSync } from "node:fs";
import type { Server } from "node:net";
import { closeSync, load, monotonicTime, openSync, store, writeSync } from "../../host/originals";
import type { AgentSettings } from "../../spool/settings";
import { PORTS_FILE, STAGE, STAGE_SUFFIX, readWindow, stageAt } from "../../spool/window";
import { WINDOW_SEEN_SLOT, WINDOW_SLOT } from "./board";
import { flushEveryThread } from "./last-words";

const POLL_MS = 20;
const LONGEST_SLEEP_MS = 1000;

/** Tells the recorder of each TCP port that this thread listens on. Tools such as tsx listen on pipes of their own. */
export function announcePorts(spool: string): void {
  subscribe("tracing:net.server.listen:asyncEnd", (message) => {
    try {
      const address = (message as { server: Server }).server.address();
      if (address === null || typeof address === "string") return;
      const file = openSync(`${spool}/${PORTS_FILE}`, "a", 0o600);
      writeSync(file, `${address.port}\n`);
      closeSync(file);
    } catch {
      // The recorder says that the program did not listen.
    }
  });
}

/** For the helper thread: makes every thread start and stop collecting at the window's edges. */
export function keepWindow(spool: string, { window, zero }: AgentSettings, board: Int32Array): void {
  if (window === undefined) return;
  let told = -1;
  const look = (): void => {
    const edges = readWindow(spool, window);
    const now = monotonicTime() - zero;
    const stage = stageAt(edges, now);
    store(board, WINDOW_SLOT, stage);
    // A thread may put a flush off, as when it is in the middle of a write.
    if (load(board, WINDOW_SEEN_SLOT) < stage) flushEveryThread(board);
    const seen = load(board, WINDOW_SEEN_SLOT);
    try {
      if (seen !== told && window.followsLoad)
        writeFileSync(`${spool}/${process.pid}${STAGE_SUFFIX}`, `${seen}`);
    } catch {
      // The run is over, and its spool is gone.
    }
    told = seen;
    if (seen === STAGE.closed) return;
    const edge = (stage === STAGE.before ? edges.opens : edges.closes) ?? Infinity;
    const longest = window.followsLoad ? POLL_MS : LONGEST_SLEEP_MS;
    setTimeout(look, seen < stage ? 1 : Math.min((edge - now) / 1000, longest));
  };
  look();
}
