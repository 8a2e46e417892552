import { SmileyError } from "../../model/errors";
import { notAProfile } from "../limits";
import { startsLikePprof } from "../pprof/protobuf";

export type Content = "json" | "folded" | "pprof" | "sqlite";

/** How much of a file's start is looked at. */
export const HEAD_BYTES = 65_536;

const JSON_START = /^\s*(?:\{\s*(?:["}]|$)|\[\s*(?:[{["\]]|-?[\d.]+\s*[,\]]|$))/;
// oxlint-disable-next-line no-control-regex
const BINARY = /[\x00-\x08\x0e-\x1a]/;
const ARCHIVE = /^(?:PK\x03\x04|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|.{257}ustar)/s; // oxlint-disable-line no-control-regex
const OTHER_CONTENT: [RegExp, string][] = [
  [/^\s*<(?:\?xml|svg|!doctype svg)/i, "an SVG or XML document"],
  [/^\s*</, "an HTML page"],
  [/^v8-version,/, "a V8 log from node --prof (record with node --cpu-prof instead)"],
  [/^PERFILE2/, "Linux perf data (fold it with perf script and stackcollapse-perf.pl)"],
  [/^[ \t]+[\da-f]+ [^(\n]+ \(.+\)\r?$/m, "the output of perf script (fold it with stackcollapse-perf.pl)"],
  [/^version https:\/\/git-lfs/, "a Git LFS pointer (run git lfs pull)"],
  [/^(?:\x89PNG|\xff\xd8\xff|GIF8)/, "an image"],
  [/^%PDF/, "a PDF document"],
];

export function isGzip(head: Buffer): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** By the byte-order mark or, without one, by the zeros beside the first characters. */
export function utf16Of(head: Buffer): "utf-16le" | "utf-16be" | null {
  const zeros = Array.from(head.subarray(0, 6), (byte) => (byte === 0 ? "0" : "x")).join("");
  if ((head[0] === 0xff && head[1] === 0xfe) || zeros === "x0x0x0") return "utf-16le";
  if ((head[0] === 0xfe && head[1] === 0xff) || zeros === "0x0x0x") return "utf-16be";
  return null;
}

export function byteOrderMarkLength(head: Buffer): number {
  let length = 0;
  while (head[length] === 0xef && head[length + 1] === 0xbb && head[length + 2] === 0xbf) length += 3;
  return length;
}

/** Tells from the first bytes which reader a file needs, or refuses it. */
export function contentOf(head: Buffer): Content {
  const text = head.toString("latin1", byteOrderMarkLength(head));
  if (text.trim() === "" && head.length < HEAD_BYTES) throw new SmileyError("It is empty.");
  if (text.startsWith("SQLite format 3\0")) return "sqlite";
  if (JSON_START.test(text) || text.trim() === "") return "json";
  if (ARCHIVE.test(text))
    throw new SmileyError("It is an archive, or compressed with something other than gzip. Unpack it first.");
  if (BINARY.test(text) && startsLikePprof(head, head.length < HEAD_BYTES)) return "pprof";
  // Lines that start with # are comments, unless there are no others: so are the names of private methods.
  const lines = text.split(/[\r\n]/).filter((line) => line.trim() !== "");
  const firstLine = lines.find((line) => !line.startsWith("#")) ?? lines[0];
  const other = OTHER_CONTENT.find(([pattern]) => pattern.test(text))?.[1];
  if (/[ \t]\d[\d.]*$/.test(firstLine.trimEnd().slice(-40)) && !BINARY.test(firstLine)) return "folded";
  if (other !== undefined) throw notAProfile(other);
  if (BINARY.test(text)) throw notAProfile("binary data of an unknown kind");
  // One very deep stack can fill the whole head.
  if (head.length >= HEAD_BYTES && text.endsWith(firstLine) && firstLine.includes(";")) return "folded";
  throw notAProfile("text that is neither JSON nor folded stacks");
}
