import type { ValueOptions } from "../../model/trace-format";
import { PrivateMap, charCodeAt, min, slice, symbolToString } from "./built-ins";
import { detached, isBareKey, more, quoted } from "./literals";
import type { Masking } from "./masking";
import { isPassName, isSecretName } from "./secret-names";

/**
 * Reading one character of a string that was built by joining makes V8 copy all of it, so a program that
 * appends to a long string in a loop would turn quadratic. Long strings are read only while credit lasts.
 */
const LONG_STRING = 16_384;
const MAX_CREDIT = 64 * 1024 * 1024;
const CREDIT_PER_STRING = 4096;

/** Writing a BigInt in decimal takes more than linear time. */
const HUGE_BIGINT_BITS = 8192n;
const HUGE_BIGINT = 1n << HUGE_BIGINT_BITS;
const HUGE_NEGATIVE_BIGINT = -HUGE_BIGINT;

/** The same keys and strings come up step after step, so the latest are remembered. */
const CACHED_CHARACTERS = 512 * 1024;
const ENTRY_CHARACTERS = 64;

export interface Key {
  /** As it is shown before a value: `name: `. */
  label: string;
  secret: boolean;
  secretIfString: boolean;
  inEnvironment: string | undefined;
}

/** The start of a string, masked and cut. */
interface Head {
  plain: string;
  literal: string;
  missing: number;
}

/** Shows primitives and other texts: masked, cut to length, and saying how much is missing. */
export class Leaves {
  private credit = MAX_CREDIT;
  private lastLongLength = 0;
  private readonly heads = new PrivateMap<string, Head>();
  private readonly keys = new PrivateMap<string, Key>();
  private cached = 0;
  private secretsKnown = 0;

  constructor(
    readonly options: ValueOptions,
    private readonly masking: Masking | null,
  ) {}

  primitive(value: unknown): string {
    if (typeof value === "number") return value === 0 && 1 / value < 0 ? "-0" : `${value}`;
    if (typeof value === "string") return this.cut(value, true);
    if (typeof value === "symbol") return this.plain(symbolToString(value));
    if (typeof value !== "bigint") return `${value}`;
    const isHuge = value >= HUGE_BIGINT || value <= HUGE_NEGATIVE_BIGINT;
    return isHuge ? `[BigInt: ... more than ${HUGE_BIGINT_BITS} bits]` : this.plain(`${value}n`);
  }

  /** Without quotes. */
  plain(text: string): string {
    return this.cut(text, false);
  }

  /** A name from the program's code, which is no secret. */
  name(text: string): string {
    return text.length > this.options.length ? this.plain(text) : text;
  }

  key(name: string): Key {
    if (name.length > LONG_STRING)
      return {
        label: `${this.cut(name, true)}: `,
        secret: false,
        secretIfString: false,
        inEnvironment: undefined,
      };
    this.dropStale();
    let key = this.keys.get(name);
    if (key === undefined) {
      const copy = this.keep(name);
      const label = `${isBareKey(copy) ? this.plain(copy) : this.cut(copy, true)}: `;
      const secret = isSecretName(copy);
      key = {
        label,
        secret,
        secretIfString: secret || isPassName(copy),
        inEnvironment: this.masking?.inEnvironment(copy),
      };
      this.keys.set(copy, key);
    }
    return key;
  }

  /** Whether `value` is masked where it is stored under `key`. */
  hides(key: Key, value: unknown): boolean {
    if (this.masking === null) return false;
    return (typeof value === "string" ? key.secretIfString : key.secret)
      ? this.masking.hides(value)
      : key.inEnvironment !== undefined && key.inEnvironment === value;
  }

  private keep(text: string): string {
    this.cached += text.length + ENTRY_CHARACTERS;
    return detached(text);
  }

  private dropStale(): void {
    const secrets = this.masking === null ? 0 : this.masking.remembered;
    if (this.cached < CACHED_CHARACTERS && secrets === this.secretsKnown) return;
    this.heads.clear();
    this.keys.clear();
    this.cached = 0;
    this.secretsKnown = secrets;
  }

  private cut(whole: string, quote: boolean): string {
    if (whole.length > LONG_STRING && !this.affords(whole.length))
      return (quote ? "''" : "") + more(whole.length, "character");
    const reach = this.options.length + (this.masking === null ? 1 : this.masking.reach);
    const start = whole.length > reach ? slice(whole, 0, reach) : whole;
    this.dropStale();
    const head = this.heads.get(start) ?? this.addHead(this.keep(start));
    const missing = whole.length - start.length + head.missing;
    const text = quote ? head.literal : head.plain;
    return missing > 0 ? text + more(missing, "character") : text;
  }

  private addHead(start: string): Head {
    const limit = this.options.length;
    const mayBeCut = this.masking !== null && start.length >= limit + this.masking.reach;
    const scrubbed = this.masking?.scrub(start, mayBeCut ? limit + 1 : start.length);
    const masked = scrubbed?.text ?? start;
    const unread = start.length - (scrubbed?.covers ?? start.length);
    const splitsPair = masked.length > limit && charCodeAt(masked, limit - 1) >> 10 === 0x36;
    const plain = masked.length > limit ? slice(masked, 0, splitsPair ? limit - 1 : limit) : masked;
    const head = { plain, literal: quoted(plain), missing: masked.length - plain.length + unread };
    this.heads.set(start, head);
    return head;
  }

  private affords(length: number): boolean {
    this.credit = min(this.credit + CREDIT_PER_STRING, MAX_CREDIT);
    // Most likely the same string again, which is in one piece by now.
    if (length === this.lastLongLength) return true;
    if (length > this.credit) return false;
    this.credit -= length;
    this.lastLongLength = length;
    return true;
  }
}
