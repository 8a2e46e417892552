// Undoes one layer of escaping, so that JSON inside JSON and a URL inside a URL can be read like any other text.
import { Positions, charAt, fromCharCode, indexOf, slice, toLowerCase } from "./built-ins";

const ESCAPED = "\"'\\/bfnrt";
const MEANT = "\"'\\/\b\f\n\r\t";

export interface Unescaped {
  text: string;
  /** Where each character, and the end, stood before. */
  origins: Int32Array;
}

export function hasEscapes(text: string): boolean {
  return indexOf(text, "\\") >= 0 || indexOf(text, "%") >= 0;
}

/** Backslashes first, as they are the outer layer where both are used. Null if there is nothing to undo. */
export function unescaped(text: string): Unescaped | null {
  return undo(text, "\\") ?? undo(text, "%");
}

function undo(escaped: string, sign: "\\" | "%"): Unescaped | null {
  if (indexOf(escaped, sign) < 0) return null;
  const origins = new Positions(escaped.length + 1);
  let text = "";
  for (let at = 0; at < escaped.length;) {
    origins[text.length] = at;
    const width = escaped[at] === sign ? widthOfEscape(escaped, at) : 1;
    if (width === 1) text += escaped[at];
    else if (width === 2) text += MEANT[indexOf(ESCAPED, escaped[at + 1])];
    else text += fromCharCode(+`0x${slice(escaped, at + (sign === "%" ? 1 : 2), at + width)}`);
    at += width;
  }
  origins[text.length] = escaped.length;
  return text.length < escaped.length ? { text, origins } : null;
}

/** 1 for a sign that starts no escape. */
function widthOfEscape(text: string, at: number): number {
  if (text[at] === "%") return isHex(text, at + 1, 2) ? 3 : 1;
  if (charAt(text, at + 1) === "u") return isHex(text, at + 2, 4) ? 6 : 1;
  return at + 1 < text.length && indexOf(ESCAPED, text[at + 1]) >= 0 ? 2 : 1;
}

function isHex(text: string, start: number, length: number): boolean {
  for (let at = start; at < start + length; at++)
    if (at >= text.length || indexOf("0123456789abcdef", toLowerCase(text[at])) < 0) return false;
  return true;
}
