// The helper thread. It has built-ins of its own, which the program cannot replace, and is never sampled.
import { workerData } from "node:worker_threads";
import type { HelperRequest } from "../loading/preparer";
import type { Workshop } from "../rewriting/workshop";
import { ASK_BINDING } from "./board";
import { FIRST_FLUSH_MS, FLUSH_PERIOD_MS, callMainThread } from "./call-main";
import { answerKillers } from "./last-words";
import { flushOnSwelling } from "./swelling";
import { serveRequests } from "./requests";
import type { HelperData } from "./start-helper";
import type { InterruptRequest } from "./workers";
import { keepWindow } from "./window";

const { board, settings, spool } = workerData as HelperData;

function askForFlush(): void {
  callMainThread(board);
  setTimeout(askForFlush, FLUSH_PERIOD_MS);
}

setTimeout(askForFlush, FIRST_FLUSH_MS);
if (settings.captured.includes("live")) flushOnSwelling(board);
answerKillers(spool, board);
keepWindow(spool, settings, board);

let workshop: Workshop | undefined;
serveRequests(board, async (request: HelperRequest | InterruptRequest) => {
  if (request.kind === "interrupt") return callMainThread(board, ASK_BINDING);
  workshop ??= new (require(`${__dirname}/agent-workshop.js`) as { Workshop: typeof Workshop }).Workshop(
    settings,
    spool,
  );
  return workshop.answer(request);
});
