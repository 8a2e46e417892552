import { afterEach, expect, test, vi } from "vitest";
import { Masking } from "../../lib/agent/trace/masking";
import { isSecretName, returnsSecret } from "../../lib/agent/trace/secret-names";
import { Snapshots } from "../../lib/agent/trace/snapshots";
import { DEFAULT_VALUE_OPTIONS } from "../../lib/model/trace-format";
import { project } from "../support/project";

const snapshots = () => new Snapshots(DEFAULT_VALUE_OPTIONS);
afterEach(() => vi.unstubAllEnvs());

test("secret names are known however they are spelled", () => {
  const names =
    `password newPassword2 DB_PASSWORD dbpassword passwordHash dbPass pwd token accessToken refresh_tokens
    Authorization proxy-authorization set-cookie cookies apiKey API_KEY apikey x-api-key xAPIKey clientSecret
    AWS_SECRET_ACCESS_KEY privateKey credentials sessionId auth jwt #token OPENAI_KEY S3_KEY SIGN_KEYS`.split(
      /\s+/,
    );
  expect(names.filter((name) => !isSecretName(name))).toEqual([]);
});

test("names that only resemble them are not", () => {
  const names =
    "key keys KEY sortKey sort_key MONKEY KEY_CODE author tokenizer secretary compass pass passed passCount bypass session api id n".split(
      " ",
    );
  expect(names.filter(isSecretName)).toEqual([]);
  expect(["Auth.readToken", "TokenStore.size"].map(returnsSecret)).toEqual([true, false]);
});

test.each([
  [{ user: "ann", password: "p" }, "{ user: 'ann', password: [redacted] }"],
  [[{ pass: "p" }, { pass: 2 }], "[ { pass: [redacted] }, { pass: 2 } ]"],
  ['[{"pass":"p"},{"pass":true}]', `'[{"pass":"[redacted]"},{"pass":true}]'`],
  ["user=ann&pass=p S3_KEY=k", "'user=ann&pass=[redacted] S3_KEY=[redacted]'"],
  [{ a: { cookie: { id: 1 } } }, "{ a: { cookie: [redacted] } }"],
  [new Map([["Authorization", "x"]]), "Map(1) { 'Authorization' => [redacted] }"],
  [["Host", "a", "Cookie", "b"], "[ 'Host', 'a', 'Cookie', [redacted] ]"],
  [
    { token: undefined, hasPassword: false, secret: "" },
    "{ token: undefined, hasPassword: false, secret: '' }",
  ],
  ["postgres://app:s3@cr3t@db:5432/x", "'postgres://app:[redacted]@db:5432/x'"],
  ["http://localhost:8080/a@b", "'http://localhost:8080/a@b'"],
  ["/login?user=ann&access_token=abc&x=1", "'/login?user=ann&access_token=[redacted]&x=1'"],
  ['{"user":"ann","password":"a b"}', `'{"user":"ann","password":"[redacted]"}'`],
  ["Bearer abcdefghijklmnop", "'Bearer [redacted]'"],
  ["GET / HTTP/1.1\r\nCookie: a=1; b=2\r\nHost: x", "'GET / HTTP/1.1\\r\\nCookie: [redacted]\\r\\nHost: x'"],
  ["db:\n  password: a b\n  host: x", "'db:\\n  password: [redacted]\\n  host: x'"],
  ["user = ann\npassword = abc\n", "'user = ann\\npassword = [redacted]\\n'"],
  ["-----BEGIN RSA PRIVATE KEY-----\nabc", "'-----BEGIN RSA PRIVATE KEY-----[redacted]'"],
  [`use sk_live_${"0".repeat(24)} or ghp_short`, "'use [redacted] or ghp_short'"],
  [`eyJhbGci${"0".repeat(12)}.e30.abc`, "'[redacted]'"],
  ["postgres://me@example.com:abc@localhost/shop", "'postgres://me@example.com:[redacted]@localhost/shop'"],
  ["postgres://me:abc/x@localhost/shop", "'postgres://me:[redacted]@localhost/shop'"],
  ["redis://:a@h1,redis://:b@h2", "'redis://:[redacted]@h1,redis://:[redacted]@h2'"],
  ["password1=abc", "'password1=[redacted]'"],
  ["user[password]=abc&user[name]=ann", "'user[password]=[redacted]&user[name]=ann'"],
  ["GET /?token=abc HTTP/1.1", "'GET /?token=[redacted] HTTP/1.1'"],
  ["Authorization=Token abc", "'Authorization=[redacted]'"],
  ["psql --password a b --host db", "'psql --password [redacted] --host db'"],
  ["bearer 5abcdefgh", "'bearer [redacted]'"],
  ['{"tokens":["a]"],"n":1}', `'{"tokens":[redacted],"n":1}'`],
  ['{"auth":{"user":"me","key":"abc"},"otp":1234}', `'{"auth":[redacted],"otp":[redacted]}'`],
  ['{"url":"/?token=abc","to":"a@b"}', `'{"url":"/?token=[redacted]","to":"a@b"}'`],
  ["secret: |\n  a\n  b\nhost: x", "'secret: [redacted]\\nhost: x'"],
  [new Error("bad password=abc"), "[Error: bad password=[redacted]]"],
])("%j", (value, text) => expect(snapshots().of(value, false)).toBe(text));

test.each([
  "AuthError: no such user",
  "at check (/app/auth.js:12:3)",
  "https://auth.example.com:8443/@scope/name",
  "http://[::1]:80/a@b",
  "listening on http://localhost:3000, says me@example.com",
  "mongodb://a:27017,b:27017/shop",
  '{"url":"http://localhost:3000","to":"a@b","token":null}',
  "if (token === other) return",
  "a basic example, 100% done",
])("%j is left as it is", (text) => expect(new Masking().scrub(text).text).toBe(text));

test("a secret that was seen under its name is masked wherever it goes next", () => {
  const taker = snapshots();
  expect(taker.of("hunter2", true)).toBe("[redacted]");
  expect(taker.of({ copy: "hunter2", line: "ann:hunter2" }, false)).toBe(
    "{ copy: '[redacted]', line: 'ann:[redacted]' }",
  );
  expect(taker.of(`${"x".repeat(196)}hunter2`, false)).not.toContain("hunt");
  taker.of("function", true);
  expect(taker.of("function", false)).toBe("'function'");
});

test("the environment is masked, in copies too", () => {
  vi.stubEnv("REGION", "north");
  vi.stubEnv("SERVICE_TOKEN", "tok-123456");
  const taker = snapshots();
  expect(taker.of({ env: process.env }, false)).toBe("{ env: process.env [redacted] }");
  expect(taker.of([{ PWD: "/home/ann" }, "/home/ann/app.js"], false)).toBe(
    "[ { PWD: [redacted] }, '/home/ann/app.js' ]",
  );
  expect(taker.of({ REGION: process.env.REGION }, false)).toBe("{ REGION: [redacted] }");
  expect(taker.of(`using ${process.env.SERVICE_TOKEN}`, false)).toBe("'using [redacted]'");
});

test("locals and arguments are masked by the environment, by their type and by the argument before", async () => {
  const app = project({
    "app.js": `const { MY_DB } = process.env;
      process.env.LATE = "late";
      const { LATE } = process.env;
      const REGION = "south";
      function setHeader(name, value) { value = value.trim(); }
      setHeader("X-Api-Key", " abc");
      setHeader("Accept", "text");
      setHeader("Host", MY_DB);
      function login(user, pass) {}
      login("ann", "xyz");
      login("ann", 2);`,
  });
  const values = async (...flags: string[]) => {
    await app.startSmiley(["run", ...flags, "app.js"], { env: { MY_DB: "db-17.internal", REGION: "north" } })
      .finished;
    const lines = (await app.smiley("replay", "--json")).stdout.trim().split("\n");
    return lines.flatMap((line) =>
      Object.entries(JSON.parse(line).values ?? {}).map((pair) => pair.join("=")),
    );
  };
  expect((await values()).join(" ")).toBe(
    "MY_DB=[redacted] LATE=[redacted] REGION='south' name='X-Api-Key' value=[redacted] name='Accept' value='text' " +
      "name='Host' value='[redacted]' user='ann' pass=[redacted] user='ann' pass=2",
  );
  expect(await values("--no-redact")).toEqual(
    expect.arrayContaining(["MY_DB='db-17.internal'", "value=' abc'", "pass='xyz'"]),
  );
});
