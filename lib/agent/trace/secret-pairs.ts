// Values that follow a secret name inside a text: JSON, queries, headers, YAML, settings and command lines.
// Where it is unclear how far a value goes, more is hidden: half a secret beside a mask would look safe.
import { charAt, slice, startsWith } from "./built-ins";
import { unescaped } from "./escapes";
import { MAX_NAME_LENGTH, isPassName, isSecretName } from "./secret-names";
import {
  BLANKS,
  type Hide,
  LINE_ENDS,
  QUOTES,
  SPACES,
  closingQuote,
  endOfBrackets,
  endsString,
  isInName,
  isOneOf,
  skip,
  skipBack,
  until,
} from "./secret-syntax";

const DELIMITERS = `&;,${BLANKS}`;
const SCALAR_ENDS = `,}]${SPACES}`;

interface Name {
  start: number;
  quoted: boolean;
  /** `pass` is a secret only where it holds a string. */
  onlyStrings: boolean;
}

export function hidePairs(text: string, hide: Hide): void {
  for (let at = 1; at < text.length; at++) {
    const character = text[at];
    if (character === "=") at = afterEquals(text, at, hide) - 1;
    else if (character === ":") at = afterColon(text, at, hide) - 1;
    else if (character === "-" && text[at - 1] === "-") at = afterFlag(text, at - 1, hide) - 1;
  }
}

/** Whether the next argument of a command is a secret: `--password`. */
export function isSecretFlag(word: string): boolean {
  if (!startsWith(word, "-") || startsWith(word, "--no-")) return false;
  const name = slice(word, skip(word, 0, "-"));
  for (let at = 0; at < name.length; at++) if (!isInName(name, at)) return false;
  return isSecretName(name) || isPassName(name);
}

function secretNameBefore(text: string, separator: number): Name | null {
  const spaced = skipBack(text, separator, SPACES);
  const quoted = isOneOf(text, spaced - 1, QUOTES);
  const end = quoted ? spaced - 1 : skipBack(text, separator, BLANKS);
  let start = end;
  while (start > 0 && end - start < MAX_NAME_LENGTH) {
    if (quoted ? text[start - 1] === text[end] : !isInName(text, start - 1)) break;
    start--;
  }
  const written = slice(text, start, end);
  const name = unescaped(written)?.text ?? written;
  // `AuthError: the message`
  if (slice(name, -5) === "Error") return null;
  const onlyStrings = isPassName(name);
  return onlyStrings || isSecretName(name) ? { start, quoted, onlyStrings } : null;
}

// Each of the following gives the position from which to look for the next pair.

function afterEquals(text: string, at: number, hide: Hide): number {
  const signs = skip(text, at, "=");
  const isComparison = signs > at + 1 && isOneOf(text, signs, BLANKS);
  const name = isComparison ? null : secretNameBefore(text, at);
  if (name === null) return signs;
  if (name.quoted && startsWith(text, "=> ", at)) return afterJsonValue(text, at + 2, name, hide);
  const isQuery = isOneOf(text, name.start - 1, "?&");
  return afterPlainValue(text, at + 1, isQuery, hide);
}

function afterColon(text: string, at: number, hide: Hide): number {
  const name = secretNameBefore(text, at);
  if (name === null) return at + 1;
  if (name.quoted) return afterJsonValue(text, at + 1, name, hide);
  const start = skip(text, at + 1, BLANKS);
  const line = skipBack(text, name.start, `-${BLANKS}`);
  const startsLine = line === 0 || isOneOf(text, line - 1, LINE_ENDS);
  if (!startsLine && isOneOf(text, start, `${QUOTES}{[`)) return afterJsonValue(text, start, name, hide);
  // Without a space it is a position or a port: `auth.js:12`.
  if (name.onlyStrings || !isOneOf(text, at + 1, SPACES)) return at + 1;
  let end = endOfEnclosed(text, start);
  while (end < text.length && !isOneOf(text, end, LINE_ENDS) && !endsString(text, end, at)) end++;
  if (startsLine) end = endOfBlock(text, end, name.start - line);
  hide(skip(text, start, SPACES), end);
  return end;
}

function afterFlag(text: string, start: number, hide: Hide): number {
  let end = start;
  while (isInName(text, end)) end++;
  const value = skip(text, end, BLANKS);
  const hasValue = value > end && !isOneOf(text, value, "-=");
  return hasValue && isSecretFlag(slice(text, start, end)) ? afterPlainValue(text, value, false, hide) : end;
}

function afterJsonValue(text: string, from: number, name: Name, hide: Hide): number {
  const start = skip(text, from, SPACES);
  if (isOneOf(text, start, QUOTES)) {
    const end = closingQuote(text, start);
    hide(start + 1, end);
    return end + 1;
  }
  if (name.onlyStrings) return from;
  const end = isOneOf(text, start, "{[") ? endOfBrackets(text, start) : until(text, start, SCALAR_ENDS);
  const value = slice(text, start, end);
  if (value !== "null" && value !== "true" && value !== "false") hide(start, end);
  return end;
}

/** Nothing says what such a value may not hold, so it goes on until another setting starts. */
function afterPlainValue(text: string, from: number, isQuery: boolean, hide: Hide): number {
  const start = skip(text, from, BLANKS);
  if (start > from && startsSetting(text, start) && !isOneOf(text, from - 2, BLANKS)) return start;
  const closed = endOfEnclosed(text, start);
  if (
    isOneOf(text, start, QUOTES) &&
    (closed === text.length || isOneOf(text, closed, `)${DELIMITERS}\r\n`))
  ) {
    hide(start + 1, closingQuote(text, start));
    return closed;
  }
  let end = closed;
  while (end < text.length && !isOneOf(text, end, LINE_ENDS) && !endsString(text, end, start)) {
    const next = skip(text, end, DELIMITERS);
    if (next > end && (startsSetting(text, next) || (isQuery && startsWith(text, " HTTP/", end)))) break;
    end = next > end ? next : end + 1;
  }
  hide(start, end);
  return end;
}

/** After the string or the brackets that open at `start`, if any do. They may span lines. */
function endOfEnclosed(text: string, start: number): number {
  if (isOneOf(text, start, "{[")) return endOfBrackets(text, start);
  if (!isOneOf(text, start, QUOTES)) return start;
  const end = closingQuote(text, start);
  return end < text.length ? end + 1 : end;
}

function startsSetting(text: string, start: number): boolean {
  if (startsWith(text, " --", start - 1)) return true;
  let end = start;
  while (end - start < MAX_NAME_LENGTH && isInName(text, end)) end++;
  // Base64 ends in `=` too.
  return end > start && charAt(text, end) === "=" && end + 1 < text.length && text[end + 1] !== "=";
}

/** In YAML, a value goes on in the lines that are indented further, and in the items of a list. */
function endOfBlock(text: string, lineEnd: number, indent: number): number {
  let end = lineEnd;
  while (isOneOf(text, end, LINE_ENDS)) {
    const first = skip(text, end, SPACES);
    const depth = first - skipBack(text, first, BLANKS);
    if (first === text.length || depth < indent || (depth === indent && !startsWith(text, "- ", first)))
      break;
    end = until(text, first, LINE_ENDS);
  }
  return end;
}
