import { pathToFileURL } from "node:url";
import type { Page } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { storeRun } from "../charts/profiles";
import { expectAccessible, openPage, serve, settled } from "../support/browser";
import { Project } from "../support/project";

const PARSING = `function parse(text) {
  return JSON.parse(text);
}
function check(value, attempt) {
  if (!value) throw new Error("no stock");
}
async function load(text) {
  await null;
  return parse(text);
}
`;
const folder = new Project({
  "thrown.js": `${PARSING}
for (const attempt of [1, 2]) try { check(0, attempt); } catch {}
check(0, 3);`,
  "native.js": `${PARSING}
load("{").catch(() => {}).then(() => load("{"));`,
  "pool.js": `const { Worker } = require("node:worker_threads");
new Worker("./worker.js");`,
  "worker.js": `class Sieve {
  crunch(n) {
    return n * 2;
  }
}
new Sieve().crunch(21);`,
});
let url: string;

beforeAll(async () => {
  for (const name of ["thrown", "native", "pool"])
    await folder.smiley("run", "--quiet", "--label", name, `${name}.js`);
  await folder.smiley("run", "--quiet", "--mode", "count", "--label", "counted", "thrown.js");
  const text = "(smiley) 90\n (idle) 80\n load@node:cjs > main > scan 30\n main > scanWord 20";
  storeRun(folder, text, { label: "drawn", host: "web-1" });
  folder.write("deep/down/night.folded", "main;work 5\n");
  await folder.smiley("import", "deep/down/night.folded");
  url = await serve(folder);
});
afterAll(() => folder.remove());

const THROWN = { name: "See the values where it was thrown" };

async function stepShown(page: Page) {
  await page.locator(".trace-locals").waitFor();
  await settled(page);
  return {
    seq: Number(await page.locator('[aria-current="step"] .trace-seq').innerText()),
    text: await page.locator('[aria-current="step"] .trace-text').innerText(),
    locals: await page.locator(".trace-locals > .trace-variable").allInnerTexts(),
  };
}

test("an error leads to the step that threw it, past earlier ones that read the same", async () => {
  const page = await openPage(`${url}#/run/thrown`);
  await page.getByRole("link", THROWN).click();
  expect(await stepShown(page)).toMatchObject({
    text: "✗ check throws",
    locals: ["value = 0", "attempt = 3"],
  });
  await page.getByText("Keys").click();
  await page.getByText("Next and previous exception").waitFor();
  await expectAccessible(page);
  await page.keyboard.press("Escape");
  expect(await page.getByText("Next and previous exception").isVisible()).toBe(false);
});

test("an error from native code leads to the innermost call that it ended", async () => {
  const page = await openPage(`${url}#/run/native`);
  await page.getByRole("link", THROWN).click();
  const { stdout } = await folder.smiley("replay", "native", "--json", "--function", "parse");
  const { seq } = JSON.parse(stdout.trim().split("\n").at(-1)!);
  expect(await stepShown(page)).toEqual({ seq, text: "✗ parse ends with", locals: ["text = '{'"] });
});

test("an error without a trace leads to its line", async () => {
  const page = await openPage(`${url}#/run/counted`);
  await page.locator(".failure").waitFor();
  await settled(page);
  expect(await page.getByRole("link", THROWN).count()).toBe(0);
  await page.getByRole("link", { name: "See the line where it was made" }).click();
  expect(await page.locator(".listing tr[aria-current]").innerText()).toContain("throw new Error");
});

test("a method is found by its own name, and leads to the thread that ran it", async () => {
  const page = await openPage(`${url}#/run/pool/function?name=crunch`);
  await page.getByRole("heading", { name: "Sieve.crunch" }).waitFor();
  const example = page.getByRole("table", { name: "Example calls" }).locator("tbody tr");
  expect(await example.innerText()).toMatch(/\(top level\)\s+worker\.js:6\s+n = 21\s+42/);
  await page.getByRole("link", { name: "In the trace" }).click();
  await page.getByText("n = 21").waitFor();
  await page.waitForURL(/thread=w/);
});

test("a function that is not there leads to those that are", async () => {
  const page = await openPage(`${url}#/run/drawn/function?name=gone`, { expectedErrors: /404/ });
  await page.getByRole("link", { name: "Show all functions" }).click();
  await page.getByRole("link", { name: "scanWord" }).waitFor();
});

test("a later period of a rotated run says which steps it holds", async () => {
  folder.write(
    "ticks.js",
    "let left = 30;\nconst timer = setInterval(() => --left || clearInterval(timer), 100);",
  );
  await folder.smiley("run", "--quiet", "--rotate", "1s", "--label", "rotated", "ticks.js");
  const periods = await folder.json("list", "--label", "rotated");
  const replays = await Promise.all(
    periods.map(async ({ id }) => ({ id, ...(await folder.smiley("replay", id, "--json")) })),
  );
  const { id, stdout } = replays.find(({ status }) => status === 0);
  const seqs = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line).seq);
  const range = `${seqs[0]}–${seqs.at(-1)}`;
  const page = await openPage(`${url}#/run/${id}/trace`);
  expect(await page.locator(".trace-pager .muted").innerText()).toBe(`${range} of steps ${range}`);
});

test("a parameter that is wrong can be dropped", async () => {
  const page = await openPage(`${url}#/run/drawn/functions?thread=gone`, { expectedErrors: /404/ });
  await page.getByRole("link", { name: "Reset this page" }).click();
  await page.getByRole("link", { name: "scanWord" }).waitFor();
});

test("a function on line 1 is not given its module's loads", async () => {
  const page = await openPage(`${url}#/run/native/function?name=parse`);
  expect(await page.locator("tbody .listing-calls a").allInnerTexts()).toEqual(["2 calls"]);
});

test("a report knows its label, and a tab survives the report being written anew", async () => {
  await folder.smiley("report", "native", "-o", "run.html");
  const page = await openPage(`${pathToFileURL(folder.path("run.html"))}#/run/native/function?name=parse`);
  await page.getByRole("heading", { name: "parse" }).waitFor();
  await folder.smiley("report", "drawn", "-o", "run.html");
  await page.reload();
  await page.getByRole("link", { name: "scanWord" }).waitFor();
  expect(page.url()).toMatch(/\/functions$/);
});

test("the hottest functions are the program's, and each is marked alone in the flame graph", async () => {
  const page = await openPage(`${url}#/run/drawn`);
  expect(await page.locator(".table .function-link").allInnerTexts()).toEqual(["scan", "scanWord", "main"]);
  await page.locator(".table").getByRole("link", { name: "scan", exact: true }).click();
  await page.getByRole("link", { name: "In the flame graph" }).click();
  await page.getByText("30.0 ms in 1 function").waitFor();
});

test("Enter goes to the first match without waiting for the search, and offers no source that is missing", async () => {
  const page = await openPage(`${url}#/run/drawn/flame`);
  await page.getByRole("searchbox").fill("word");
  await page.keyboard.press("Enter");
  expect(await page.locator(".flame-chosen strong").innerText()).toBe("scanWord");
  expect(await page.locator(".flame-actions a").allInnerTexts()).toEqual(["Open function", "Call graph"]);
});

test("the list of runs tells machines and imported files apart", async () => {
  const page = await openPage(url);
  await page.getByRole("link", { name: "night.folded", exact: true }).waitFor();
  expect(await page.getByRole("row", { name: "drawn" }).innerText()).toContain("on web-1");
});
