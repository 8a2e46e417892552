import { isUtf8 } from "node:buffer";
import { SmileyError } from "../../model/errors";
import { formatCount } from "../../model/format";
import { NO_PARENT } from "../../model/profile";
import type { RunNote } from "../../model/run";
import type { Microseconds } from "../../model/units";
import { FrameTable, validPosition } from "../frame-table";
import type { ImportedProfile } from "../imported";
import type { ByteSource } from "../input/open";
import { LIMITS, checkDepth, damaged, notAProfile, tooLarge, tooMany } from "../limits";
import { StackList, assumedInterval } from "../stack-list";
import { plainName } from "../stack-sums";
import type { V8Frame } from "../v8/raw-profile";

const CHUNK_BYTES = 1 << 18;
const COUNT = /^\d+(?:\.\d*)?$/;
const POSITION = /:(\d{1,9})(?::(\d{1,9}))?$/;
/** V8's perf maps mark each tier of one function differently. */
const TIER = /^(?:(?:JS|LazyCompile|Function|InterpretedFunction|Script|Eval):[*~^+]?|[*~^+])/;

/** As difffolded.pl writes them: `main;parse 3 5`. */
const FIRST_OF_TWO_COUNTS = /[ \t]\d+(?:\.\d*)?[ \t]*$/;
const PROSE = "text without call stacks, such as a log";
const LATIN_1: RunNote = {
  code: "encoding",
  message:
    "Some names are not UTF-8, and were read as Latin-1. If they look wrong, convert the file to UTF-8.",
};

/** Reads lines of `root;caller;callee count`. */
export function readFolded(source: ByteSource, intervalUs: Microseconds): ImportedProfile {
  const table = new FrameTable();
  const stacks = new StackList();
  const frameOfText = new Map<string, number>();
  const notes = new Set([assumedInterval(intervalUs)]);
  const indexOf = (text: string): number => {
    if (frameOfText.size >= LIMITS.functions) throw tooMany("functions", LIMITS.functions);
    // A copy, since a slice would keep its whole chunk of input alive.
    const bytes = Buffer.from(text, "latin1");
    const own = bytes.toString("latin1");
    if (!isUtf8(bytes)) notes.add(LATIN_1);
    const index = table.indexOf(parseFrame((isUtf8(bytes) ? bytes.toString() : own).trim()));
    frameOfText.set(own, index);
    return index;
  };
  let number = 0;
  let hasCallers = false;
  /** Null before the first stack. */
  let hasTwoCounts: boolean | null = null;
  for (const untrimmed of linesOf(source)) {
    number++;
    // Files that were joined may each bring a byte-order mark.
    const line = (untrimmed.startsWith("\xef\xbb\xbf") ? untrimmed.slice(3) : untrimmed).trim();
    const split = Math.max(line.lastIndexOf(" "), line.lastIndexOf("\t"));
    const count = line.slice(split + 1);
    const counted = COUNT.test(count) && untrimmed.trimEnd() !== count;
    // A private method's name starts with # too, but then no space follows.
    if (line === "" || (line.startsWith("#") && (!counted || /^#+\s/.test(line)))) continue;
    if (!counted && !hasCallers && isProse(table.frames)) throw notAProfile(PROSE);
    if (!counted)
      throw damaged(`line ${formatCount(number)} does not end with a count, so it may be cut off`);
    let node = NO_PARENT;
    const texts = split < 0 ? [] : line.slice(0, split).split(";", LIMITS.depth + 1);
    checkDepth(texts.length);
    hasCallers ||= texts.length > 1 && /^\S/.test(texts[1]);
    if (hasTwoCounts !== false) hasTwoCounts = FIRST_OF_TWO_COUNTS.test(texts.at(-1)?.slice(-40) ?? "");
    for (const text of texts)
      if (text !== "") node = stacks.child(node, frameOfText.get(text) ?? indexOf(text));
    stacks.add(node, Number(count) * intervalUs, Math.round(Number(count)));
  }
  const { frames } = table;
  if (
    !hasCallers &&
    isProse(frames) &&
    !(hasTwoCounts && frames.every(({ name }) => /^\S+\s+\S+$/.test(name)))
  )
    throw notAProfile(PROSE);
  if (hasTwoCounts)
    throw new SmileyError(
      "Every line has two counts, as in the difference of two profiles. Import the two that it was made from, then use smiley compare.",
    );
  const threads = [{ parts: [stacks.part(frames)] }];
  return { format: "folded", frames, threads, timeOrdered: false, notes: [...notes] };
}

/** The lines of a log may end in numbers too, but they are sentences, and none calls another. */
function isProse(frames: readonly V8Frame[]): boolean {
  const hasWords = (name: string): boolean => /\S\s+\S/.test(name.slice(0, 200).replace(/\(.*\)|<.*>/g, ""));
  return (
    frames.length > 0 &&
    frames.filter(({ name, url }) => url === "" && hasWords(name)).length * 2 >= frames.length
  );
}

/** With a character for each byte. Names are decoded later, each once. */
function* linesOf(source: ByteSource): Generator<string> {
  const buffer = Buffer.alloc(CHUNK_BYTES);
  let unfinished = "";
  let afterReturn = false;
  for (let got; (got = source.read(buffer, 0, buffer.length)) > 0;) {
    const text: string = buffer.toString("latin1", afterReturn && buffer[0] === 0x0a ? 1 : 0, got);
    afterReturn = text.endsWith("\r");
    const lines = text.split(/\r\n?|\n/);
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() as string;
    if (unfinished.length > LIMITS.textBytes) throw tooLarge("One of its lines", LIMITS.textBytes);
    yield* lines;
  }
  yield unfinished;
}

/** Finds the place in `name (file:line:column)`, as smiley and py-spy write it, and in `name file:line:column`. */
function parseFrame(text: string): V8Frame {
  const bare = text.replace(/_\[[kjiw]\]$/, "");
  const opening = bare.endsWith(")") ? openingOfLast(bare) : -1;
  const bracketed = opening > 0 && bare[opening - 1] === " ";
  const split = bracketed ? opening - 1 : bare.lastIndexOf(" ");
  const place = bracketed ? bare.slice(opening + 1, -1) : bare.slice(split + 1);
  const position = POSITION.exec(place.slice(-20));
  const url = position === null ? "" : place.slice(0, -position[0].length);
  if (split < 0 || position === null || url === "" || (!bracketed && !/[./\\:]/.test(url)))
    return { name: plainName(bare), url: "", line: null, column: null };
  const name = bracketed ? bare.slice(0, split) : bare.slice(0, split).replace(TIER, "");
  return {
    name: plainName(name),
    url,
    line: validPosition(Number(position[1])),
    column: validPosition(Number(position[2])),
  };
}

/** Where the bracket that ends `text` opens. Folders such as `(app)` have brackets too. */
function openingOfLast(text: string): number {
  for (let index = text.length - 1, depth = 0; index >= 0; index--) {
    if (text[index] === ")") depth++;
    else if (text[index] === "(" && --depth === 0) return index;
  }
  return -1;
}
