// Where values end. A text may be cut short or malformed, so a value that is never closed runs to its end.
import { charAt, charCodeAt, indexOf } from "./built-ins";
import { isLetter } from "./secret-names";

/** Told each range of a text that holds a secret. */
export type Hide = (start: number, end: number) => void;

export const BLANKS = " \t";
export const LINE_ENDS = "\r\n";
export const SPACES = BLANKS + LINE_ENDS;
export const QUOTES = "\"'`";

export const isDigit = (code: number): boolean => code >= 48 && code <= 57;

export function isOneOf(text: string, at: number, characters: string): boolean {
  return at >= 0 && at < text.length && indexOf(characters, text[at]) >= 0;
}

export function skip(text: string, start: number, characters: string): number {
  let at = start;
  while (isOneOf(text, at, characters)) at++;
  return at;
}

export function skipBack(text: string, end: number, characters: string): number {
  let at = end;
  while (isOneOf(text, at - 1, characters)) at--;
  return at;
}

export function until(text: string, start: number, characters: string): number {
  let at = start;
  while (at < text.length && !isOneOf(text, at, characters)) at++;
  return at;
}

/** Not only letters: `db.password`, `user[password]`, `user%5Bpassword%5D`. */
export function isInName(text: string, at: number): boolean {
  const code = charCodeAt(text, at);
  return isLetter(code) || isDigit(code) || isOneOf(text, at, "_-.[]%");
}

/** The next that is not escaped. */
export function nextQuote(text: string, from: number, quote: string): number {
  for (let at = from; at < text.length; at++) {
    if (text[at] === quote) return at;
    if (text[at] === "\\") at++;
  }
  return text.length;
}

/** Where the quote is that closes the one at `start`. One in the middle of a word does not: `'it''s'`. */
export function closingQuote(text: string, start: number): number {
  let at = nextQuote(text, start + 1, text[start]);
  while (at + 1 < text.length && !isOneOf(text, at + 1, `,:;&}])>/\\${SPACES}`))
    at = nextQuote(text, at + 1, text[start]);
  return at;
}

/** Just after the object or array that opens at `start`. */
export function endOfBrackets(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    if (isOneOf(text, at, QUOTES)) at = closingQuote(text, at);
    else if (isOneOf(text, at, "{[")) depth++;
    else if (isOneOf(text, at, "}]") && --depth === 0) return at + 1;
  }
  return text.length;
}

/** Whether a quote here ends a string that holds `inside`, as in `{"query":"token=abc","page":1}`. */
export function endsString(text: string, at: number, inside: number): boolean {
  if (!isOneOf(text, at, QUOTES) || charAt(text, at - 1) === "\\") return false;
  if (at + 1 < text.length && !isOneOf(text, at + 1, `,}])>${SPACES}`)) return false;
  return indexOf(text, text[at]) < inside;
}
