// Makes the report of an uncaught error read as it does without probes. The program is over by now.
import { WriteStream, isatty } from "node:tty";
import { inspect, types } from "node:util";
import { runInNewContext } from "node:vm";
import { nodeFlags } from "../node-flags";
import { ownValue } from "../../host/originals";
import { isError } from "./causes";
import { AGENT_URL, withoutAgent } from "./errors";
import type { StackFrames } from "./frames";
import { withCleanQuote } from "./quote";

interface ProcessInternals {
  /** Writes a line as Node's own report does, past `process.stderr`. */
  _rawDebug(text: string): void;
  reallyExit(code: number): never;
}

/** With these, Node does more or less than print the usual report. */
const OTHER_ENDINGS = /--(?:inspect|trace[-_]uncaught|no[-_]extra[-_]info)/;

export function tidyReport(error: Error, frames: StackFrames): void {
  for (const each of withCauses(error))
    if (typeof each.stack === "string") setStack(each, frames.restoreColumns(withoutAgent(each.stack)));
  // For anything else, Node prints its quote at once.
  if (!types.isNativeError(error)) return;
  if (OTHER_ENDINGS.test(nodeFlags())) return;
  whenStackIsRead(error, () => {
    const quote = quoteOf(error);
    // A runaway recursion tends to overflow the stack inside a probe.
    const inProbe = [AGENT_URL, __filename].some((name) => quote.startsWith(`${name}:`));
    const clean = inProbe ? `${frames.quoteInnermost(error.stack!)}\n` : withCleanQuote(quote);
    if (clean !== quote) printAndExit(clean, error);
  });
}

function withCauses(error: Error): Set<Error> {
  const errors = new Set([error]);
  for (const each of errors) {
    const wrapped = [ownValue(each, "cause"), ownValue(each, "errors")].flat();
    for (const inner of wrapped) if (isError(inner)) errors.add(inner);
  }
  return errors;
}

/** That of a worker's error cannot be assigned to. */
function setStack(error: Error, value: unknown): void {
  const { writable = true } = Object.getOwnPropertyDescriptor(error, "stack") ?? {};
  Object.defineProperty(error, "stack", { value, writable, configurable: true });
}

/** Node chooses its quote, then reads the stack, then prints both. No other code runs in between. */
function whenStackIsRead(error: Error, act: () => void): void {
  const { stack } = error;
  Object.defineProperty(error, "stack", {
    configurable: true,
    set(value) {
      setStack(error, value);
    },
    get() {
      setStack(error, stack);
      try {
        act();
      } catch {
        // Node prints its own report.
      }
      return stack;
    },
  });
}

/** Node keeps the quote out of reach, but `vm` puts it before the stack of an error that passes through. */
function quoteOf(error: Error): string {
  const { stack } = error;
  try {
    error.stack = "";
    // The comment keeps this line from becoming the quote, where there is none.
    return runInNewContext("throw error; // node-do-not-add-exception-line", { error });
  } catch {
    return error.stack ?? "";
  } finally {
    error.stack = stack;
  }
}

/** As `ReportFatalException` in Node's src/node_errors.cc, whose quote cannot be replaced. */
function printAndExit(quote: string, error: Error): never {
  const mayColor = process.env.FORCE_COLOR !== undefined || isatty(2);
  const { colors, depth } = inspect.defaultOptions;
  const described = inspect(error, {
    colors: colors || (mayColor && WriteStream.prototype.getColorDepth() > 2),
    customInspect: false,
    depth: Math.max(depth ?? 0, 5),
  });
  const internals = process as unknown as ProcessInternals;
  internals._rawDebug(`${quote}${described}\n\nNode.js ${process.version}`);
  return internals.reallyExit(Number(process.exitCode ?? 1));
}
