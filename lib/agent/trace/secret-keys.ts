// Secrets that are known by their own form, under any name.
import { charCodeAt, indexOf, slice, toLowerCase } from "./built-ins";
import { BLANKS, type Hide, QUOTES, SPACES, isDigit, skip, until } from "./secret-syntax";

/** What follows these is a secret, as in an `Authorization` header. HTTP ignores their case. */
const SCHEMES = ["bearer", "basic"];
const MIN_CREDENTIAL_LENGTH = 6;
/** Shorter, and without a digit, it is the next word of a sentence. */
const MIN_WORD_CREDENTIAL_LENGTH = 12;
/** How issuers start their keys, so that scanners can find them. The last starts a JSON Web Token. */
const KEY_STARTS = [
  "sk_live_",
  "sk_test_",
  "rk_live_",
  "ghp_",
  "gho_",
  "ghs_",
  "github_pat_",
  "glpat-",
  "xoxb-",
  "xoxp-",
  "eyJhbGci",
];
const MIN_KEY_LENGTH = 24;
const KEY_ENDS = `${SPACES}${QUOTES}&;,}#`;
const PRIVATE_KEY = "PRIVATE KEY-----";

export function hideKeys(text: string, hide: Hide): void {
  for (let at = indexOf(text, " "); at >= 0; at = indexOf(text, " ", at + 1))
    if (followsScheme(text, at)) hideCredential(text, skip(text, at, BLANKS), hide);
  if (text.length < MIN_KEY_LENGTH) return;
  const header = indexOf(text, PRIVATE_KEY);
  if (header >= 0) hide(header + PRIVATE_KEY.length, text.length);
  for (let index = 0; index < KEY_STARTS.length; index++) {
    for (
      let at = indexOf(text, KEY_STARTS[index]), end;
      at >= 0;
      at = indexOf(text, KEY_STARTS[index], end)
    ) {
      end = until(text, at, KEY_ENDS);
      if (end - at >= MIN_KEY_LENGTH) hide(at, end);
    }
  }
}

function followsScheme(text: string, space: number): boolean {
  for (let index = 0; index < SCHEMES.length; index++) {
    const start = space - SCHEMES[index].length;
    const startsAlike = (charCodeAt(text, start) | 32) === charCodeAt(SCHEMES[index], 0);
    if (startsAlike && toLowerCase(slice(text, start, space)) === SCHEMES[index]) return true;
  }
  return false;
}

function hideCredential(text: string, start: number, hide: Hide): void {
  const end = until(text, start, SPACES + QUOTES);
  let least = MIN_WORD_CREDENTIAL_LENGTH;
  for (let at = start; at < end; at++) if (isDigit(charCodeAt(text, at))) least = MIN_CREDENTIAL_LENGTH;
  if (end - start >= least) hide(start, end);
}
