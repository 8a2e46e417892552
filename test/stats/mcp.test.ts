import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { expect, onTestFinished, test } from "vitest";
import { ANSWER_BUDGET } from "../../cli/markdown-answer";
import { storeRuns } from "../compare/support";
import { type Project, SMILEY, project } from "../support/project";

async function connect(app: Project, ...flags: string[]) {
  const client = new Client({ name: "test", version: "1" });
  const args = [SMILEY, "mcp", ...flags];
  await client.connect(new StdioClientTransport({ command: process.execPath, args, cwd: app.folder }));
  onTestFinished(() => client.close());
  const call = async (name: string, values = {}) => {
    const { content, isError = false } = await client.callTool({ name, arguments: values });
    return { text: content[0].text as string, isError };
  };
  return { call, tools: (await client.listTools()).tools.map(({ name }) => name) };
}

const LOGIN = `function login(user, password) { return user.length + password.length; }
console.log("signed in", login("ann", ["hunter", "2hunter2"].join("")));`;

test("an agent records a program, reads its source and calls, and sees no secret", async () => {
  const app = project({ "app.js": LOGIN });
  const { call, tools } = await connect(app, "--allow-run");
  expect(tools.filter((name) => /delete|prune/.test(name))).toEqual([]);
  const ran = await call("run", { command: ["node", "app.js", "--token", "sesame-12345"], label: "first" });
  expect(ran.text).toContain("Nothing stands out");
  expect(ran.text).toContain("signed in 17");
  expect((await call("source", { run: "first", function: "login" })).text).toContain("function login(");
  const answers = await Promise.all([
    call("examples", { function: "login" }),
    call("replay"),
    call("list"),
    call("show", { format: "json" }),
    call("history", { function: "login" }),
    call("stats", { run: "missing" }),
  ]);
  expect(answers[0].text).toContain("ann");
  expect(JSON.stringify([ran, answers])).not.toMatch(/hunter2|me-12345/);

  await app.smiley("run", "--no-redact", "app.js");
  expect(await call("examples", { function: "login" })).toEqual({
    isError: true,
    text: expect.stringContaining("--no-redact"),
  });
}, 120_000);

test("answers are bounded and say what they left out, and nothing runs unless allowed", async () => {
  const stacks = Array.from({ length: 2000 }, (_, index) => `main > step_${index}|<b>@app.js:${index + 1} 1`);
  const app = storeRuns(project(), [{ stacks: stacks.join("\n") }]);
  const { call, tools } = await connect(app);
  expect(tools).toEqual(expect.arrayContaining(["diagnose", "stats", "compare", "list"]));
  expect(tools).not.toContain("run");
  expect(await call("run", { command: ["node", "-v"] })).toEqual({
    isError: true,
    text: expect.stringContaining("--allow-run"),
  });
  expect((await call("stats", { limt: 3 })).text).toContain('no argument "limt"');
  expect((await call("stats", { limit: 0 })).isError).toBe(true);

  const { text } = await call("stats", { limit: 2000 });
  expect(text.length).toBeLessThanOrEqual(ANSWER_BUDGET);
  const rows = text.split("\n").filter((line) => /`step_\d+\\\|<b>`/.test(line)).length;
  expect(text).toContain(`and ${(2001 - rows).toLocaleString("en-US")} more`);
  expect((await app.smiley("stats", "--format", "markdown", "--limit", "2000")).stdout).toBe(`${text}\n`);

  const json = await call("stats", { format: "json" });
  expect(json.text.length).toBeLessThanOrEqual(ANSWER_BUDGET);
  const { functions, leftOut } = JSON.parse(json.text);
  expect(functions.length + leftOut.functions).toBe(2001);
  expect((await call("compare", { base: "last", head: "last" })).text.length).toBeLessThanOrEqual(
    ANSWER_BUDGET,
  );
});

test("a plug-in keeps a name that smiley took later, with a notice", async () => {
  const app = project({
    "package.json": JSON.stringify({ smiley: { plugins: ["./mine.cjs"] } }),
    "mine.cjs": `module.exports = ({ addCommand }) => addCommand({ name: "diagnose", summary: "mine", run: () => console.log("mine") });`,
  });
  expect(await app.smiley("diagnose")).toMatchObject({
    stdout: "mine\n",
    stderr: expect.stringContaining("hides smiley's own"),
  });
  expect((await app.smiley("mcp", "--help")).stdout).toContain("--allow-run");
});
