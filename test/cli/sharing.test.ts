import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { SMILEY, project } from "../support/project";

const TEXTS = [
  "postgres://me@example.com:HIDE1@localhost/shop",
  "postgres://me:HIDE2/x@localhost/shop",
  "password1=HIDE3",
  "user[password]=HIDE4",
  "bearer HIDE5abcdefgh",
  JSON.stringify({ password: 'a"HIDE6' }),
  JSON.stringify({ tokens: ["HIDE7"] }),
  JSON.stringify({ auth: { user: "me", key: "HIDE8" } }),
  JSON.stringify({ body: JSON.stringify({ password: "HIDE9" }) }),
];

test("secrets inside strings reach neither the trace nor the database", async () => {
  const app = project({
    "texts.json": JSON.stringify(TEXTS),
    "main.cjs": 'function send(text) {}\nrequire("./texts.json").forEach((text) => send(text));',
  });
  await app.smiley("run", "main.cjs");
  const { stdout } = await app.smiley("replay", "--function", "send");
  expect(stdout.match(/\[redacted]/g)).toHaveLength(TEXTS.length);
  expect((await app.smiley("replay")).stdout + readFileSync(app.database, "latin1")).not.toContain("HIDE");
});

test("files for others mask the command line and the fatal error, and say what they hold", async () => {
  const app = project({ "app.js": "throw new Error(`refused ${process.argv[3]} at ${process.argv[4]}`);" });
  await app.smiley("run", "app.js", "--password", "HIDE-1", "pg://me:HIDE2@db", "--token=a b=HIDE3", "-v");
  const bare = ["--no-trace", "--no-source"];
  for (const args of [
    ["report", "-o", "run.html", ...bare],
    ["export", "-o", "run.db", ...bare],
  ])
    expect((await app.smiley(...args)).stderr).toMatch(
      /still holds function names, file paths, the host's name .* the command line and the fatal error/,
    );
  const embedded = /id="run">([^<]+)/.exec(readFileSync(app.path("run.html"), "utf8"))![1];
  await app.smiley("flame", "-o", "run.svg");
  for (const text of [
    gunzipSync(Buffer.from(embedded, "base64")).toString(),
    readFileSync(app.path("run.db"), "latin1"),
    readFileSync(app.path("run.svg"), "utf8"),
    (await app.smiley("export", "--format", "speedscope")).stdout,
  ])
    expect([text.includes("HIDE"), text.includes("[redacted]")]).toEqual([false, true]);
  const { command, error } = await app.json("show", "--database", "run.db");
  expect(command.slice(-5).join(" ")).toBe(
    "--password [redacted] pg://me:[redacted]@db --token=[redacted] -v",
  );
  expect(error.message).toBe("Error: refused [redacted] at pg://me:[redacted]@db");
});

test.runIf(process.platform === "linux")(
  "an export to a terminal shows escapes, and a pipe gets them",
  async () => {
    const app = project({ "a.folded": "main;red\x1b[31m\u009b 3\n" });
    await app.smiley("import", "a.folded");
    const line = `"${process.execPath}" "${SMILEY}" export --format csv`;
    expect((await app.start("script", ["-qec", line, "/dev/null"]).finished).stdout).toContain(
      "red\\x1B[31m\\x9B,",
    );
    expect((await app.smiley("export", "--format", "csv")).stdout).toContain("red\x1b[31m\u009b,");
  },
);
