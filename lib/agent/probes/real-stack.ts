import { runInNewContext } from "node:vm";

/** Where a function starts in the text that runs, which tells it from any other. */
export interface Origin {
  file: string | null | undefined;
  line: number | null;
  column: number | null;
}

type Capture = (above: object, frames: number) => NodeJS.CallSite[] | string;

/** In a realm of its own, `Error` has settings that the program neither sees nor changes. */
const CAPTURE = `
  Error.prepareStackTrace = (_, frames) => frames;
  (above, frames) => {
    const holder = {};
    Error.stackTraceLimit = frames;
    Error.captureStackTrace(holder, above);
    return holder.stack;
  }`;

const run = runInNewContext;
let capture: Capture | undefined;

/** The frames that lead to the innermost call of `above`, innermost first. Null where V8 will not tell. */
export function framesBelow(above: object, most: number): NodeJS.CallSite[] | null {
  capture ??= run(CAPTURE, undefined, { filename: __filename, contextName: "smiley" }) as Capture;
  const frames = capture(above, most);
  // Inside the program's own `prepareStackTrace` it gives only text.
  return typeof frames === "object" ? frames : null;
}

export function originOf(frame: NodeJS.CallSite): Origin {
  const file = frame.getFileName();
  return { file, line: frame.getEnclosingLineNumber(), column: frame.getEnclosingColumnNumber() };
}

export function isAt(frame: NodeJS.CallSite, { file, line, column }: Origin): boolean {
  return (
    frame.getEnclosingLineNumber() === line &&
    frame.getEnclosingColumnNumber() === column &&
    frame.getFileName() === file
  );
}
