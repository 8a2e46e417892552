import { formatDuration, formatLocation } from "../model/format";
import { displayName } from "../model/function";
import type { RunNote, ThreadInfo } from "../model/run";
import { toMilliseconds } from "../model/units";
import { decodeFrameName } from "../spool/frames";
import type { StallHeader } from "../spool/layout";
import type { ThreadSymbols } from "../symbols/thread-symbols";

const LONGEST_PATTERN = 300;

export function stallNote(
  { frames, positions, regExp, seen }: StallHeader,
  thread: ThreadInfo,
  symbols: ThreadSymbols,
): RunNote {
  const calls = frames.map((frame, index) => {
    const { fn, line } = symbols.placeInStack(decodeFrameName(frame), ...positions[index]);
    return `${displayName(fn)} (${formatLocation({ file: fn.file, line })})`;
  });
  const pattern =
    regExp && (regExp.length > LONGEST_PATTERN ? `${regExp.slice(0, LONGEST_PATTERN)}…` : regExp);
  const running = pattern === null ? "" : `the regular expression ${pattern}, in `;
  const subject = thread.kind === "worker" ? `The worker ${thread.id}` : "The event loop";
  const place = running + calls.join(", called from ");
  const time = formatDuration(toMilliseconds(seen));
  return { code: "stuck", message: `${subject} was stuck in ${place}, for ${time} or more.` };
}
