const MOST_CHARACTERS = 32 * 1024 * 1024;
/** A syntax tree has about a node for each, and a node takes some 250 bytes. */
const MOST_MARKS = 2_000_000;

const IS_MARK = new Uint8Array(128);
for (const mark of "(){}[];,.:?=<>!&|+-*%") IS_MARK[mark.charCodeAt(0)] = 1;

export const TOO_LARGE = "it has more than 32 MB, or 2 million punctuation marks";

/** Whether parsing would take too much time and memory. A minified file costs several times more for its size. */
export function isTooLarge(source: string): boolean {
  if (source.length > MOST_CHARACTERS) return true;
  if (source.length <= MOST_MARKS) return false;
  let marks = 0;
  for (let at = 0; at < source.length; at++) {
    const code = source.charCodeAt(at);
    if (code < IS_MARK.length) marks += IS_MARK[code];
  }
  return marks > MOST_MARKS;
}
