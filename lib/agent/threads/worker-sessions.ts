import { Session } from "node:inspector";
import { list, stringify, substring } from "../../host/originals";

const toInteger = Number.parseInt;

/**
 * Has each of the process's workers evaluate what `choose` gives for it, and says how many that were. It never waits,
 * and is only for an interrupt of the main thread: anywhere else Node can take a finished worker off its list while
 * it walks that list for us, and then crashes.
 */
export function evaluateInWorkers(
  choose: (threadId: number, info: { title: string; url: string }) => string | null,
): number {
  const messages = list<{ sessionId: string; message: string }>();
  const session = new Session();
  session.connect();
  session.on("NodeWorker.attachedToWorker", ({ params: { sessionId, workerInfo } }) => {
    // A title is `[worker 3] name`. The inspector's own `workerId` only counts what this session has seen.
    const expression = choose(toInteger(substring(workerInfo.title, "[worker ".length)), workerInfo);
    if (expression === null) return;
    // Only a Node without `process.getBuiltinModule` needs the inspector's `require`.
    const params = `{"expression":${stringify(expression)},"silent":true,"includeCommandLineAPI":${!process.getBuiltinModule}}`;
    messages[messages.length] = {
      sessionId,
      message: `{"id":1,"method":"Runtime.evaluate","params":${params}}`,
    };
  });
  session.post("NodeWorker.enable", { waitForDebuggerOnStart: false });
  for (let index = 0; index < messages.length; index++)
    session.post("NodeWorker.sendMessageToWorker", messages[index]);
  session.disconnect();
  return messages.length;
}
