// Loaded by `--require` into every thread of every Node process under `smiley run`.
import { SPOOL_VARIABLE } from "../spool/settings";
import { reportTrouble } from "../spool/writer";

/** Without an inspector, connecting to the main thread aborts the process. There is no call that tells. */
function hasInspector(): boolean {
  if (!process.features.inspector || process.permission || process.versions.electron) return false;
  const { stackTraceLimit } = Error;
  // An assignment would throw under --frozen-intrinsics.
  Reflect.set(Error, "stackTraceLimit", Infinity);
  const { stack = "" } = new Error();
  Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
  // `node --watch` and `node --test` have none in the process that only starts the others.
  if (stack.includes("node:internal/main/watch_mode")) return false;
  return (
    !stack.includes("node:internal/main/test_runner") || /isolation[= ]none/.test(process.execArgv.join(" "))
  );
}

const folder = process.env[SPOOL_VARIABLE];
delete require.cache[__filename];
try {
  if (folder && hasInspector()) (require("./start") as typeof import("./start")).startAgent(folder);
} catch (error) {
  reportTrouble(folder!, error);
}
