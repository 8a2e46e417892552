// The guest's helper thread. It keeps the time, and sees that a visit ends even if smiley was killed.
import { readdirSync, rmSync, statSync } from "node:fs";
import { type Debugger, Session, url as inspectorUrl } from "node:inspector";
import { type Socket, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { parentPort, workerData } from "node:worker_threads";
import { CONTROL_FILE, leavingNoTrace } from "../../spool/guest";
import { FIRST_FLUSH_MS, FLUSH_PERIOD_MS, callMainThread } from "../threads/call-main";
import {
  FINISHED_SLOT,
  type HelperData,
  type HelperMessage,
  type NewVisit,
  type Question,
  STARTED_SLOT,
} from "./shared";

const RETRY_MS = 15;
const CONNECT_WITHIN_MS = 5000;
const ANSWER_WITHIN_MS = 10_000;
/** Smiley deletes what it has read, so this much piles up only if it is stopped. */
const MOST_UNREAD_BYTES = 128 * 1024 * 1024;

const { board, binding } = workerData as HelperData;

/** While the main thread is paused, a call would run inside the one that paused it. */
let reading: Promise<void> = Promise.resolve();

function callNow(method: string, argument = ""): void {
  callMainThread(board, `(() => ${leavingNoTrace(`${binding}.${method}(${argument})`)})`);
}

async function call(method: "invite" | "flush" | "leave" | "closeInspector"): Promise<void> {
  await reading;
  callNow(method);
}

export function serveVisits(): void {
  parentPort!.on("message", (message: HelperMessage) => {
    if ("folder" in message) void serve(message);
    else
      reading = readVariable(message)
        .catch(() => null)
        .then((value) => callNow("answer", JSON.stringify(value)));
  });
}

async function serve({ visit, folder, openedInspector }: NewVisit): Promise<void> {
  const over = new AbortController();
  const end = (): void => over.abort();
  const unheard = setTimeout(end, CONNECT_WITHIN_MS);
  let smiley: Socket | undefined;
  let gone: Promise<unknown> | undefined;
  const server = createServer((socket) => {
    clearTimeout(unheard);
    server.close();
    smiley = socket.on("data", end).on("error", end);
    gone = new Promise((resolve) => socket.on("close", resolve)).then(end);
  });
  server.on("error", end).listen(`${folder}/${CONTROL_FILE}`);

  for (let due = performance.now() + FIRST_FLUSH_MS; !over.signal.aborted;) {
    if (performance.now() >= due) {
      due = performance.now() + FLUSH_PERIOD_MS;
      if (bytesIn(folder) > MOST_UNREAD_BYTES) break;
      await call("flush");
      // Long enough to learn whether it came upon a new worker.
      await sleep(3 * RETRY_MS);
    } else if (Atomics.load(board, STARTED_SLOT) !== visit) await call("invite");
    const rest = due - performance.now();
    const hasStarted = Atomics.load(board, STARTED_SLOT) === visit;
    await sleep(hasStarted ? rest : Math.min(rest, 3 * RETRY_MS), null, over).catch(() => {});
  }
  if (smiley === undefined && openedInspector) await call("closeInspector");
  // A thread inside a native call answers only afterwards, and its calls should not pile up meanwhile.
  for (let tries = 0; Atomics.load(board, FINISHED_SLOT) !== visit; tries++) {
    await call("leave");
    await sleep(tries < 100 ? RETRY_MS : FLUSH_PERIOD_MS);
  }
  clearTimeout(unheard);
  server.close();
  // If smiley lives, it has yet to read the rest.
  smiley?.end();
  await gone;
  try {
    rmSync(folder, { recursive: true, force: true });
  } catch {
    // The process may have given up its rights since.
  }
}

function bytesIn(folder: string): number {
  try {
    const sizeOf = (name: string): number =>
      statSync(`${folder}/${name}`, { throwIfNoEntry: false })?.size ?? 0;
    return readdirSync(folder).reduce((sum, name) => sum + sizeOf(name), 0);
  } catch {
    return Number.POSITIVE_INFINITY;
  }
}

/** Pauses the stuck main thread for a moment, as a debugger would. Disconnecting resumes it, whatever happens. */
async function readVariable({ expression, line, column }: Question): Promise<string | null> {
  // Someone's debugger would show the pause, and could hold it.
  if (inspectorUrl() !== undefined) return null;
  const session = new Session();
  const post = <Result>(method: string, params?: object): Promise<Result> =>
    new Promise((resolve, reject) =>
      session.post(method, params, (error, result) => (error ? reject(error) : resolve(result as Result))),
    );
  const read = async (): Promise<string | null> => {
    const paused = new Promise<Debugger.CallFrame[]>((resolve) =>
      session.once("Debugger.paused", ({ params }) => resolve(params.callFrames)),
    );
    await post("Debugger.enable");
    const evaluated = post("Runtime.evaluate", { expression: "debugger" }).catch(() => {});
    const frame = (await paused).find(
      ({ location }) => location.lineNumber === line && location.columnNumber === column,
    );
    const asked = { callFrameId: frame?.callFrameId, expression, throwOnSideEffect: true, silent: true };
    const found =
      frame && (await post<Debugger.EvaluateOnCallFrameReturnType>("Debugger.evaluateOnCallFrame", asked));
    await post("Debugger.disable");
    await evaluated;
    const { subtype, type, description } = found?.result ?? {};
    return subtype === "regexp" ? (description ?? null) : type === "string" ? "" : null;
  };
  session.connectToMainThread();
  try {
    return await Promise.race([read(), sleep(ANSWER_WITHIN_MS, null)]);
  } finally {
    session.disconnect();
  }
}
