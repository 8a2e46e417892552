import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import type { Page } from "playwright-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { Database } from "../../lib/store/database";
import { FlameDriver, PATIENCE, paramsOf } from "../charts/flame-driver";
import { storeRun } from "../charts/profiles";
import { expectAccessible, openPage, serve, settled } from "../support/browser";
import { profileFromText, runStart, threadInfo } from "../support/profiles";
import { Project, project } from "../support/project";
import { storeRuns } from "./http";

const LONG_NAME = `aVery${"Long".repeat(30)}Name`;
const many = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => line(index)).join("\n");

const folder = new Project({
  "a.js": `const { Worker, isMainThread } = require("node:worker_threads");
function parse(text) {
  return text;
}
[].forEach((item) => {
  console.log(item);
});
function onlyInWorker() {
  return 1;
}
parse(isMainThread ? "top in main" : "top in worker");
require("./lib/a.js");
if (isMainThread) new Worker(__filename);
else onlyInWorker();
`,
  "lib/a.js": 'function parse(text) {\n  return text;\n}\nparse("nested");\n',
  "long.js": "function late() {}\nfor (let i = 0; i < 20000; i++) Math.abs(i);\nlate();\n",
});
let url: string;

beforeAll(async () => {
  await folder.smiley("run", "--quiet", "--label", "threads", "a.js");
  const stacks = `
    main > parse@a.js:3 40
    main > parse@data.js:9 30
    main > lex@src/Lexer.ts:297 20
    main > peek@src/Lexer.ts:29 10
    main > ${LONG_NAME} 9
    ${many(90, (index) => `main > cold${index} > aardvark${index}@z.js:${index + 1} 2`)}`;
  storeRun(folder, stacks, { label: "Über", calls: { "lex@src/Lexer.ts:297": 1_234_567 } });
  storeRun(folder, "main 5", { label: "pool", workers: { w1: "work 50" } });
  url = await serve(folder);
});
afterAll(() => folder.remove());

const eventually = <Value>(read: () => Promise<Value> | Value) => expect.poll(read, PATIENCE);
const rowsOn = (page: Page) => eventually(() => page.locator(".table .function-link").allInnerTexts());
const drawn = (page: string) => `${url}#/run/${encodeURIComponent("Über")}/${page}`;

describe("Back", () => {
  test("undoes one filter at a time, and returns to the scroll position and the focus", async () => {
    const page = await openPage(drawn("functions"));
    await page.getByRole("searchbox").pressSequentially("pars", { delay: 160 });
    await rowsOn(page).toEqual(["parse", "parse"]);
    await page.getByRole("searchbox").fill("peek");
    await rowsOn(page).toEqual(["peek"]);
    await page.goBack();
    await rowsOn(page).toEqual(["parse", "parse"]);
    await page.goBack();
    await rowsOn(page).toHaveLength(100);

    const link = page.getByRole("link", { name: "aardvark70", exact: true });
    // A key ends the restoring of the last place, which would scroll back.
    await page.keyboard.press("Shift");
    await link.focus();
    const top = await page.evaluate(() => scrollY);
    expect(top).toBeGreaterThan(1000);
    await page.keyboard.press("Enter");
    await page.getByRole("heading", { name: "aardvark70" }).waitFor();
    await page.goBack();
    await eventually(() => page.evaluate(() => [scrollY, document.activeElement!.textContent])).toEqual([
      top,
      "aardvark70",
    ]);
  });

  test("undoes each zoom by key", async () => {
    const page = await openPage(drawn("flame"));
    await page.locator(".flame-scroller").focus();
    const zooms = [];
    for (const key of "++d") {
      zooms.push(paramsOf(page).zoom);
      await new FlameDriver(page).press(key);
    }
    expect(new Set([...zooms, paramsOf(page).zoom]).size).toBe(4);
    for (const zoom of zooms.toReversed()) {
      await page.goBack();
      expect(paramsOf(page).zoom).toBe(zoom);
    }
  });
});

describe("filters and links", () => {
  test("a filter finds a place, ignores spaces and survives grouping, and a file's link lists only that file", async () => {
    const page = await openPage(drawn("functions"));
    await page.getByRole("searchbox").fill(" lexer.ts:29 ");
    await rowsOn(page).toEqual(["peek"]);
    await page.getByRole("searchbox").fill("parse");
    await rowsOn(page).toEqual(["parse", "parse"]);
    await page.getByRole("button", { name: "Files" }).click();
    await rowsOn(page).toEqual(["a.js", "data.js"]);
    await page.getByRole("link", { name: "a.js", exact: true }).click();
    await eventually(() => page.locator(".table .source-link").allInnerTexts()).toEqual(["a.js:3"]);
    await expectAccessible(page);
    await page.getByRole("link", { name: "parse" }).click();
    await page.getByRole("link", { name: "In the flame graph" }).click();
    await page.getByText("40.0 ms in 1 function").waitFor();
    await page.goto(`${url}#/runs?search=${encodeURIComponent(" über ")}`);
    await eventually(() => page.locator(".label-link").allInnerTexts()).toEqual(["Über"]);
  });

  test("sorting the hottest functions keeps them, and a name that is cut can be read", async () => {
    const page = await openPage(drawn("overview"));
    const hottest = await page.locator(".table .function-link").allInnerTexts();
    await page.getByRole("button", { name: "Function" }).click();
    await rowsOn(page).toEqual(hottest.toSorted((a, b) => (a.toLowerCase() < b.toLowerCase() ? -1 : 1)));
    await page.getByRole("link", { name: LONG_NAME }).focus();
    expect(await page.locator(".cut-text").innerText()).toBe(LONG_NAME);
  });

  test("the trace tells namesakes apart", async () => {
    const page = await openPage(`${url}#/run/threads/trace?file=a.js&function=parse&calls=1`);
    const calls = () => page.locator(".trace-call-row .trace-values").allInnerTexts();
    expect(await calls()).toEqual(["text = 'top in main'"]);
    await page.getByLabel("File").selectOption("");
    await page.getByLabel("Function").selectOption({ label: "parse (lib/a.js:1)" });
    await eventually(calls).toEqual(["text = 'nested'"]);
  });

  test("a zoomed frame stays the same function as its run grows", async () => {
    const app = project();
    const run = runStart();
    const database = Database.open(app.database, { create: true });
    const grow = (seq: number, text: string) =>
      database.write(run.id, [
        { kind: "slice", thread: "main", seq, profile: profileFromText(text, seq * 1e6) },
      ]);
    database.write(run.id, [
      { kind: "start", run },
      { kind: "thread", thread: threadInfo() },
    ]);
    grow(0, "main > early 60\n main > steady 30\n main > late 10");
    const page = await openPage(`${await serve(app)}#/run/last/flame`);
    const flame = new FlameDriver(page);
    await flame.click(0.75, 1);
    grow(1, "main > late 400\n main > steady 5");
    database.close();
    await page.locator(".flame-chosen").getByText("35.0 ms").first().waitFor();
    for (const again of [false, true]) {
      if (again) await page.reload();
      await settled(page);
      expect([await flame.press(), await flame.nameAt(0.02, 1), await flame.nameAt(0.98, 1)]).toEqual(
        Array(3).fill("steady"),
      );
    }
  });

  test("a cut report does not say that a function had no call", async () => {
    await folder.smiley("run", "--quiet", "--label", "long", "long.js");
    await folder.smiley("report", "long", "--trace-limit", "100kB", "-o", "cut.html");
    const page = await openPage(`${pathToFileURL(folder.path("cut.html"))}#/run/long/function?name=late`);
    await page.getByText("The part of the trace in this report holds no call").waitFor();
  });
});

describe("the chosen thread", () => {
  test("gives the example calls, and is named beside its calls", async () => {
    const worker = (await folder.json("threads", "threads")).find(({ kind }: any) => kind === "worker").id;
    const page = await openPage(`${url}#/run/threads/function?name=parse&file=a.js&line=2&thread=${worker}`);
    expect(await page.locator(".trace-examples .trace-variable:has(b)").allInnerTexts()).toEqual([
      "text = 'top in worker'",
    ]);
    await page.getByText(`exact, in thread ${worker}`).waitFor();
  });

  test("does not make another thread's code unused, and only lines that never ran are shaded", async () => {
    const page = await openPage(`${url}#/run/threads/files?file=a.js&thread=main`);
    expect(await page.locator(".never-ran .listing-number").allInnerTexts()).toEqual(["6"]);
    expect(await page.getByRole("row", { name: "function onlyInWorker" }).innerText()).toContain(
      "other threads",
    );
  });

  test("of a time-ordered graph follows its links", async () => {
    const page = await openPage(`${url}#/run/pool/flame?order=time`);
    await new FlameDriver(page).click(0.5, 0);
    await page.getByRole("link", { name: "Open function" }).click();
    expect(paramsOf(page).thread).toBe("w1");
  });
});

describe("the graphs", () => {
  test("a frame's calls show at 1,024 pixels, and a graph that failed can be tried again", async () => {
    const page = await openPage(drawn("functions"), { expectedErrors: /Failed to load/ });
    await page.route("**/views/flame*", (route) => route.abort(), { times: 1 });
    await page.getByRole("link", { name: "Flame graph" }).click();
    await page.getByRole("button", { name: "Try again" }).click();
    await new FlameDriver(page).search("Lexer.ts:297", "in 1 function");
    await page.keyboard.press("Enter");
    const calls = (await page.locator(".flame-chosen").getByText("1,234,567").boundingBox())!;
    const details = (await page.locator(".flame-details").boundingBox())!;
    expect(calls.y + calls.height).toBeLessThanOrEqual(details.y + details.height);
  });

  test("a call graph says what it leaves out, and works by drag, keyboard and screen reader", async () => {
    const page = await openPage(drawn("function?name=main"));
    await page.getByRole("link", { name: "In the call graph" }).click();
    await page.getByText("Not drawn: 90 direct callees (each up to 2.00 ms)").waitFor();
    await page.getByLabel("Hide below").selectOption("0");
    await page.getByText("Not drawn: 60 direct callees").waitFor();
    const before = page.url();
    const left = () => page.locator(".call-graph").evaluate((graph) => graph.scrollLeft);
    const start = await left();
    await page.locator(".call-box.focus").hover();
    const box = (await page.locator(".call-box.focus").boundingBox())!;
    await page.mouse.down();
    await page.mouse.move(box.x + box.width / 2 - 100, box.y + box.height / 2, { steps: 5 });
    await page.mouse.up();
    expect(Math.abs((await left()) - start - 100)).toBeLessThan(3);
    expect(page.url()).toBe(before);

    await page.keyboard.press("Tab");
    const long = page.getByRole("link", { name: /^aVeryLong/ });
    await long.focus();
    expect(await page.locator("[role=tooltip] strong").innerText()).toBe(LONG_NAME);
    const { x, width } = (await long.boundingBox())!;
    expect([x >= 0, x + width <= 1024]).toEqual([true, true]);
    expect(await long.locator("desc").textContent()).toBe(`${LONG_NAME}. Called by main: 9.00 ms.`);
    await expectAccessible(page);
  });
});

describe("the list of runs", () => {
  test("a bench's base comes first, and the actions stay in sight", async () => {
    const app = project();
    const [head, base] = storeRuns(app, ["fix-head", "fix-base", ...Array(40).fill(null)]);
    const page = await openPage(await serve(app));
    for (const id of [head, base]) await page.getByLabel(`Tick run ${id.slice(0, 8)}`).click();
    const link = page.getByRole("link", { name: /Compare labels/ });
    expect(await link.getAttribute("href")).toBe("#/compare?base=fix-base&head=fix-head");
    expect(await page.evaluate(() => scrollY)).toBeGreaterThan(1000);
    expect((await link.boundingBox())!.y).toBeGreaterThanOrEqual(0);
  });

  test("deleting goes past a refusal, says so, stops on Cancel, and can be forced", async () => {
    const app = project();
    const ids = [...storeRuns(app, ["live"], { finished: false }), ...storeRuns(app, ["a", "b", "c", "d"])];
    const page = await openPage(`${await serve(app)}#/runs?pick=${ids}`, { expectedErrors: /409/ });
    const confirm = () => page.getByRole("dialog").getByRole("button", { name: "Delete" }).click();
    await page.route(
      `**/api/runs/${ids[2]}`,
      async (route) => {
        await page.getByRole("button", { name: "Cancel" }).click();
        await route.continue();
      },
      { times: 1 },
    );
    await page.getByRole("button", { name: "Delete…" }).click();
    await confirm();
    await page.getByText("Deleted 2 of 5 runs.").waitFor();
    await page.getByText("3 ticked").waitFor();

    await page.getByRole("button", { name: "Delete…" }).click();
    await confirm();
    expect(await page.getByRole("alert").innerText()).toMatch(
      /Deleted 2 of 3 runs\.\n.*still being recorded/,
    );
    await page.getByLabel("even if still being recorded").check();
    await confirm();
    await page.getByText("No runs yet.").waitFor();
  });

  test("a run whose recorder died is deleted without force", async () => {
    const app = project({ "app.js": 'console.log("started");\nsetInterval(() => {}, 1000);' });
    const page = await openPage(await serve(app));
    const recording = app.startSmiley(["run", "--mode", "sample", "app.js"], { detached: true });
    await recording.printed(/started/);
    await page.getByText("running", { exact: true }).waitFor();
    process.kill(-recording.child.pid!, "SIGKILL");
    await recording.finished;
    await page.getByRole("button", { name: /^Delete run/ }).click();
    await page.getByRole("dialog").getByRole("button", { name: "Delete" }).click();
    await page.getByText("No runs yet.").waitFor();
    expect(await app.json("list")).toEqual([]);
  });

  test("a refused import creates no database, and its reason outlasts other files", async () => {
    const app = project({ "bad.json": "{ broken" });
    expect((await app.smiley("import", "bad.json")).status).toBe(1);
    const page = await openPage(await serve(app), { expectedErrors: /400/ });
    const choose = (...files: [string, string][]) =>
      page
        .locator("input[type=file]")
        .setInputFiles(
          files.map(([name, text]) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) })),
        );
    await choose(["bad.json", "{ broken"]);
    await page.getByRole("alert").waitFor();
    expect(existsSync(app.database)).toBe(false);
    await choose(["a.folded", "main;a 5\n"], ["b.folded", "main;b 5\n"]);
    await page.getByText("Imported 2 files.").waitFor();
    expect(await page.getByRole("alert").innerText()).toContain("Cannot import bad.json");
  });

  test("a missing token is asked for, and the link then opens", async () => {
    const server = folder.startSmiley(["server", "--port", "0"], { env: { SMILEY_TOKEN: "sesame" } });
    const [origin] = await server.printed(/http:\/\/[^/]+\//);
    const page = await openPage(`${origin}#/run/pool/functions`, { expectedErrors: /401/ });
    await expectAccessible(page);
    for (const [token, shown] of [
      ["wrong", "That is not this server's token"],
      ["sesame", "work"],
    ]) {
      await page.getByLabel("Token").fill(token);
      await page.keyboard.press("Enter");
      await page.getByText(shown).last().waitFor();
    }
    expect(page.url()).toMatch(/\/functions$/);
  });
});
