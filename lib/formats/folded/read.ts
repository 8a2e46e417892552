import { StringDecoder } from "node:string_decoder";
import { formatCount } from "../../model/format";
import { NO_PARENT } from "../../model/profile";
import type { Microseconds } from "../../model/units";
import { FrameTable, validPosition } from "../frame-table";
import type { ImportedProfile } from "../imported";
import type { ByteSource } from "../input/open";
import { LIMITS, checkDepth, damaged, tooLarge, tooMany } from "../limits";
import { StackList, assumedInterval } from "../stack-list";
import { plainName } from "../stack-sums";
import type { V8Frame } from "../v8/raw-profile";

const CHUNK_BYTES = 1 << 18;
const COUNT = /^\d+(?:\.\d*)?$/;
const POSITION = /:(\d{1,9})(?::(\d{1,9}))?$/;
/** V8's perf maps mark each tier of one function differently. */
const TIER = /^(?:(?:JS|LazyCompile|Function|InterpretedFunction|Script|Eval):[*~^+]?|[*~^+])/;

/** Reads lines of `root;caller;callee count`. */
export function readFolded(source: ByteSource, intervalUs: Microseconds): ImportedProfile {
  const table = new FrameTable();
  const stacks = new StackList();
  const frameOfText = new Map<string, number>();
  const indexOf = (text: string): number => {
    if (frameOfText.size >= LIMITS.functions) throw tooMany("functions", LIMITS.functions);
    // A copy, since a slice would keep its whole chunk of input alive.
    const own = Buffer.from(text).toString();
    const index = table.indexOf(parseFrame(own.trim()));
    frameOfText.set(own, index);
    return index;
  };
  let number = 0;
  for (const untrimmed of linesOf(source)) {
    number++;
    const line = untrimmed.trim();
    const split = Math.max(line.lastIndexOf(" "), line.lastIndexOf("\t"));
    const count = line.slice(split + 1);
    const counted = COUNT.test(count) && untrimmed.trimEnd() !== count;
    // A private method's name starts with # too, but then no space follows.
    if (line === "" || (line.startsWith("#") && (!counted || /^#+\s/.test(line)))) continue;
    if (!counted)
      throw damaged(`line ${formatCount(number)} does not end with a count, so it may be cut off`);
    let node = NO_PARENT;
    const texts = split < 0 ? [] : line.slice(0, split).split(";", LIMITS.depth + 1);
    checkDepth(texts.length);
    for (const text of texts)
      if (text !== "") node = stacks.child(node, frameOfText.get(text) ?? indexOf(text));
    stacks.add(node, Number(count) * intervalUs, Math.round(Number(count)));
  }
  const { frames } = table;
  const threads = [{ parts: [stacks.part(frames)] }];
  return { format: "folded", frames, threads, timeOrdered: false, notes: [assumedInterval(intervalUs)] };
}

function* linesOf(source: ByteSource): Generator<string> {
  const buffer = Buffer.alloc(CHUNK_BYTES);
  const decoder = new StringDecoder();
  let unfinished = "";
  let afterReturn = false;
  for (let got; (got = source.read(buffer, 0, buffer.length)) > 0;) {
    const text = decoder.write(buffer.subarray(afterReturn && buffer[0] === 0x0a ? 1 : 0, got));
    afterReturn = text.endsWith("\r");
    const lines = text.split(/\r\n?|\n/);
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() as string;
    if (unfinished.length > LIMITS.textBytes) throw tooLarge("One of its lines", LIMITS.textBytes);
    yield* lines;
  }
  yield unfinished + decoder.end();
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
