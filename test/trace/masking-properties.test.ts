import { inspect } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Masking } from "../../lib/agent/trace/masking";
import { Snapshots } from "../../lib/agent/trace/snapshots";
import { DEFAULT_VALUE_OPTIONS } from "../../lib/model/trace-format";

const RUNS = { seed: 11, numRuns: Number(process.env.SMILEY_TEST_RUNS ?? 1500) };
const masking = new Masking();

/** Pieces of `ZQ` between awkward characters. No text around a secret has these letters, and no escaping changes them. */
const secretOf = (awkward: string) =>
  fc
    .array(fc.string({ unit: fc.constantFrom(...awkward), maxLength: 2 }), { maxLength: 6 })
    .map((pieces) => `ZQ${pieces.map((piece) => `${piece}ZQ`).join("")}`);
const PUNCTUATION = "!#$%&()*+,./:;<>?@[]^_{|}~é\\";
const anySecret = secretOf(`${PUNCTUATION}"'\` =-\n\t`);
const name = fc.constantFrom("password", "password1", "apiKey", "x-api-key", "DB_PASSWORD", "auth", "tokens");
const holder = fc.constantFrom<(secret: string) => unknown>(
  (secret) => secret,
  (secret) => [1, secret],
  (secret) => ({ user: "me", key: secret, more: [{ secret }] }),
);

const object = fc
  .tuple(name, holder, anySecret)
  .map(([key, hold, secret]) => ({ [key]: hold(secret), n: 1 }));
const carrier = fc.oneof(
  fc.tuple(object, fc.constantFrom(0, 2)).map(([value, indent]) => JSON.stringify(value, null, indent)),
  object.map((value) => inspect({ value }, { depth: 9, breakLength: Infinity })),
  fc
    .tuple(name, anySecret)
    .map(([key, secret]) => `/in?${new URLSearchParams({ [`u[${key}]`]: secret, n: "1" })}`),
  anySecret.map((secret) => `https://me:${encodeURIComponent(secret)}@example.com/a`),
  fc
    .tuple(fc.constantFrom("me", "me@example.com", ""), secretOf(`${PUNCTUATION}=`))
    .map(([user, secret]) => `postgres://${user}:${secret}@db:5432/shop`),
  // Unquoted, where only `=` or a line break can end it.
  fc
    .tuple(name, fc.constantFrom("=", " = ", ": "), secretOf(`${PUNCTUATION}"' `))
    .map(([key, separator, secret]) => `${key}${separator}${secret}\nn=1`),
  fc
    .tuple(fc.mixedCase(fc.constant("bearer")), secretOf("-._~+/"))
    .map(([word, secret]) => `${word} 12345${secret}`),
);
const wrapper = fc.constantFrom<(text: string) => string>(
  (text) => JSON.stringify({ body: text, n: 1 }),
  (text) => JSON.stringify([text]).replace(/[/&<>=]/g, (c) => `\\u00${c.charCodeAt(0).toString(16)}`),
  (text) => `/go?next=${encodeURIComponent(text)}&n=1`,
);
const wrapped = fc
  .tuple(carrier, fc.array(wrapper, { maxLength: 3 }))
  .map(([text, wrappers]) => wrappers.reduce((inner, wrap) => wrap(inner), text));

test("no part of a secret is left, however it is written and wrapped", () => {
  fc.assert(
    fc.property(wrapped, (text) => void expect(masking.scrub(text).text).not.toMatch(/[ZQ]/)),
    RUNS,
  );
});

test("nor where a long string is cut, even after masks have made room", () => {
  const snapshots = new Snapshots(DEFAULT_VALUE_OPTIONS);
  const long = fc.nat(300).map((length) => `postgres://me:${"ZQ".repeat(length)}@db`);
  fc.assert(
    fc.property(
      fc.oneof(wrapped, long),
      fc.nat(330),
      fc.constantFrom("n=", "token="),
      (text, length, start) => {
        expect(snapshots.of(`${start}${"x".repeat(length)}\n${text}`, false)).not.toMatch(/[ZQ]/);
      },
    ),
    RUNS,
  );
});

test("JSON loses its secret and nothing else", () => {
  const plain = fc.dictionary(fc.constantFrom("id", "name", "items"), fc.oneof(fc.integer(), fc.lorem()));
  fc.assert(
    fc.property(plain, name, secretOf(PUNCTUATION.replace("\\", "")), (around, key, secret) => {
      const holding = (value: string) => JSON.stringify([around, { [key]: value }, around]);
      expect(masking.scrub(holding(secret)).text).toBe(holding("[redacted]"));
    }),
    RUNS,
  );
});

test("any text can be masked, and what is not masked stays in its order", () => {
  const piece = fc.constantFrom(
    ..."\"'\\%:=@/{}[] \n-&",
    "://",
    "token",
    "--",
    "%22",
    "\\u0022",
    "Bearer ",
    "a1",
  );
  fc.assert(
    fc.property(fc.string({ unit: piece, maxLength: 40, size: "max" }), (text) => {
      let at = 0;
      for (const kept of masking.scrub(text).text.split("[redacted]")) {
        at = text.indexOf(kept, at);
        expect(at).toBeGreaterThanOrEqual(0);
        at += kept.length;
      }
    }),
    RUNS,
  );
});
