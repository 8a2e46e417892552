import type { RunError } from "../../model/run";
import { replace, setPrototypeOf } from "../../host/originals";
import { causesText, isError } from "./causes";
import { withCleanQuote } from "./quote";

/** The `sourceURL` that the build gives this file. */
export const AGENT_URL = "smiley:/node_modules/smiley/agent.js";
const AGENT_FRAMES = new RegExp(String.raw`\n +at .*${AGENT_URL}:\d+:\d+\)?`, "g");

export function withoutAgent(stack: string): string {
  return replace(AGENT_FRAMES, stack, "");
}

/** The program is over, so reading the stack can no longer change what it does. */
export function describeCrash(thrown: unknown): RunError {
  const error: RunError = setPrototypeOf(
    { message: "A value that is not an Error was thrown.", stack: null },
    null,
  );
  try {
    if (isError(thrown)) {
      error.message = `${thrown.name}: ${thrown.message}`;
      if (typeof thrown.stack === "string") {
        error.stack = withoutAgent(thrown.stack);
        // The stack of a failed import starts with a quote.
        error.stack = withCleanQuote(error.stack);
        // Node prints it next, and it should read as it does without smiley.
        if (error.stack !== thrown.stack) thrown.stack = error.stack;
      }
    } else if (thrown === null || (typeof thrown !== "object" && typeof thrown !== "function")) {
      error.message = `${thrown as string}`;
    }
  } catch {
    // A getter threw, or the error is frozen. What was read so far stands.
  }
  try {
    const causes = withoutAgent(causesText(thrown));
    if (causes !== "") error.stack = (error.stack ?? error.message) + causes;
  } catch {
    // The program replaced a built-in.
  }
  return error;
}
