// The password in `postgres://app:hunter2@db`. People paste passwords in unescaped, `@`, `/` and spaces included,
// which `new URL` refuses or misreads.
import { charAt, charCodeAt, indexOf, slice, startsWith, toLowerCase } from "./built-ins";
import { isLetter } from "./secret-names";
import { type Hide, LINE_ENDS, SPACES, endsString, isOneOf, skip, until } from "./secret-syntax";

/** In these, `@` is common in the path, so `host:8080/a@b` is taken at its word. */
const WEB_SCHEMES = " http https ws wss file ";

/** `isCut` says that the text goes on, perhaps with the `@`. */
export function hideUrlPasswords(text: string, isCut: boolean, hide: Hide): void {
  /** The next `@` or end of a line. Kept, so that many URLs on one line do not each search all of it. */
  let stop = -1;
  for (let at = indexOf(text, "://"); at >= 0; at = indexOf(text, "://", at + 3)) {
    const start = at + 3;
    const end = endOfUrl(text, start, start);
    const colon = before(text, start, end, ":/?#");
    if (colon === end || text[colon] !== ":" || isInAddress(text, start, colon)) continue;
    if (stop < colon) stop = until(text, colon, `@${LINE_ENDS}`);
    const hostEnd = before(text, colon, end, "/?#");
    if (stop >= hostEnd && isPort(text, colon + 1, hostEnd) && (stop >= end || isWebScheme(text, at)))
      continue;
    if (charAt(text, stop) === "@") {
      let last = endOfUrl(text, stop, start) - 1;
      while (text[last] !== "@") last--;
      hide(colon + 1, last);
      at = last - 2;
    } else if (isCut && stop === text.length) return hide(colon + 1, stop);
  }
}

function endOfUrl(text: string, from: number, start: number): number {
  let at = from;
  while (at < text.length && !isOneOf(text, at, SPACES) && !endsString(text, at, start)) {
    if (text[at] === ":" && startsWith(text, "://", at)) break;
    at++;
  }
  return at;
}

function before(text: string, start: number, end: number, characters: string): number {
  let at = start;
  while (at < end && !isOneOf(text, at, characters)) at++;
  return at;
}

/** `[::1]`, with or without a user before it. */
function isInAddress(text: string, start: number, colon: number): boolean {
  const host = before(text, start, colon, "[");
  return host < colon && (host === start || text[host - 1] === "@");
}

/** With the punctuation of a sentence, or the next of a list of hosts, after it. */
function isPort(text: string, start: number, end: number): boolean {
  const digits = skip(text, start, "0123456789");
  return digits === end || (digits > start && isOneOf(text, digits, ",;.)]>"));
}

function isWebScheme(text: string, end: number): boolean {
  let start = end;
  while (isLetter(charCodeAt(text, start - 1))) start--;
  return indexOf(WEB_SCHEMES, ` ${toLowerCase(slice(text, start, end))} `) >= 0;
}
