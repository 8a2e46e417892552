import { Bytes, PrivateMap, charCodeAt, indexOf, is, ownValue, slice } from "./built-ins";
import { hasEscapes, unescaped } from "./escapes";
import { detached } from "./literals";
import { hideKeys } from "./secret-keys";
import { isLetter, isPassName, isSecretName } from "./secret-names";
import { hidePairs } from "./secret-pairs";
import { type Hide, nextQuote } from "./secret-syntax";
import { hideUrlPasswords } from "./secret-urls";

export const MASK = "[redacted]";

/** How many of the latest secrets are recognised wherever they turn up. */
const REMEMBERED = 32;
const MIN_SECRET_LENGTH = 6;
/** `pw=x` */
const MIN_TEXT_LENGTH = 4;
/** A shorter run of letters is likely an ordinary word, which would then be masked everywhere. */
const MIN_WORD_SECRET_LENGTH = 12;
const MAX_SECRET_LENGTH = 4096;
/** Room for the `@` that shows a URL to hold a password. */
const LEAST_REACH = 128;
/** How many layers of escaping are undone. */
const MOST_LAYERS = 6;

export interface Scrubbed {
  text: string;
  /** How many characters of the original it stands for. */
  covers: number;
}

function isDistinctive(text: string): boolean {
  if (text.length < MIN_SECRET_LENGTH || text.length > MAX_SECRET_LENGTH) return false;
  // `PWD` is the working directory, and a path to a secret is not one.
  if (text[0] === "/") return false;
  if (text.length >= MIN_WORD_SECRET_LENGTH) return true;
  for (let index = 0; index < text.length; index++) if (!isLetter(charCodeAt(text, index))) return true;
  return false;
}

/** Knows the secrets that the program has been seen to hold. */
export class Masking {
  readonly environment: object = process.env;
  private readonly variables = new PrivateMap<string, string | undefined>();
  /** Those of the environment come first, and are never forgotten. */
  private readonly secrets = new PrivateMap<number, string>();
  private readonly permanent: number;
  /** How many secrets have been learnt. What was scrubbed before it last rose may be out of date. */
  remembered = 0;
  /** How far beyond the cut of a string to look, so that the cut leaves no secret half shown. */
  reach = LEAST_REACH;

  constructor() {
    for (const [name, value = ""] of Object.entries(process.env)) {
      this.variables.set(name, value);
      if ((isSecretName(name) || isPassName(name)) && isDistinctive(value))
        this.learn(this.secrets.size, value);
    }
    this.permanent = this.secrets.size;
  }

  /** Whether a value under a secret name is masked. `token = undefined` gives nothing away, and may be the bug. */
  hides(value: unknown): boolean {
    if (typeof value === "string" && isDistinctive(value)) this.remember(value);
    return value !== undefined && value !== null && value !== "" && typeof value !== "boolean";
  }

  /** The value that this name has in the environment, which is masked under it in any copy of `process.env`. */
  inEnvironment(name: string): string | undefined {
    const atStart = this.variables.get(name);
    if (atStart !== undefined || is.isProxy(this.environment)) return atStart;
    // The program may have added it since, from a `.env` file.
    const added = ownValue(this.environment, name);
    return typeof added === "string" ? added : undefined;
  }

  /**
   * Masks the secrets inside a string. Of one that was cut, give the number of characters to be `shown`: the rest
   * only helps to judge those, since a secret at the cut may not be recognisable.
   */
  scrub(whole: string, shown = whole.length): Scrubbed {
    let hidden = null as Uint8Array | null;
    // Every rule reads the original, so that one's mask never keeps another from seeing a longer secret.
    const hide: Hide = (start, end) => {
      for (let at = start; at < end; at++) (hidden ??= new Bytes(whole.length))[at] = 1;
    };
    if (whole.length >= MIN_TEXT_LENGTH) this.find(whole, shown < whole.length, hide, MOST_LAYERS);
    if (hidden === null) return { text: slice(whole, 0, shown), covers: shown };
    let text = "";
    let at = 0;
    while (at < shown) {
      const start = at;
      const isHidden = hidden[at];
      while (at < (isHidden ? whole.length : shown) && hidden[at] === isHidden) at++;
      text += isHidden ? MASK : slice(whole, start, at);
    }
    return { text, covers: at };
  }

  private find(text: string, isCut: boolean, hide: Hide, layers: number): void {
    for (let index = 0; index < this.secrets.size; index++) {
      const secret = this.secrets.get(index) as string;
      for (let at = indexOf(text, secret), done = 0; at >= 0; at = indexOf(text, secret, at + 1))
        hide(at > done ? at : done, (done = at + secret.length));
    }
    hideKeys(text, hide);
    hideUrlPasswords(text, isCut, hide);
    hidePairs(text, hide);
    if (layers === 0 || !hasEscapes(text)) return;
    // Each string of JSON is a text of its own. So is what lies between them, since a quote may be stray.
    for (let from = 0, to; from < text.length; from = to + 1) {
      to = nextQuote(text, from, '"');
      const inner = unescaped(slice(text, from, to));
      if (inner === null) continue;
      const hideInner: Hide = (start, end) => hide(from + inner.origins[start], from + inner.origins[end]);
      this.find(inner.text, isCut && to === text.length, hideInner, layers - 1);
    }
  }

  private remember(secret: string): void {
    for (let index = 0; index < this.secrets.size; index++) if (this.secrets.get(index) === secret) return;
    this.learn(this.permanent + (this.remembered++ % REMEMBERED), detached(secret));
  }

  private learn(place: number, secret: string): void {
    this.secrets.set(place, secret);
    if (secret.length > this.reach) this.reach = secret.length;
  }
}
