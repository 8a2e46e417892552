import { afterAll, beforeAll, expect, test } from "vitest";
import { MATCH_PAINT } from "../../lib/analysis/flame/colors";
import { type OpenOptions, expectAccessible, openPage, serve, settled } from "../support/browser";
import { Project, project } from "../support/project";
import { FlameDriver, PATIENCE, paramsOf } from "./flame-driver";
import { HOSTILE_NAMES, storeRun } from "./profiles";

const folder = new Project();
let server: string;

beforeAll(async () => {
  const program = `
    main > render > walk > walk                       30
    (idle)                                           100
    main > parse > map@node_modules/lodash/map.js     50
    main > parse                                      10
    main > save                                       10
  `;
  storeRun(folder, program, { label: "small", calls: { parse: 1200 } });
  const tail = Array.from({ length: 400 }, (_, index) => `main > step${index} > needle 1`);
  storeRun(folder, ["main > big 7600", ...tail].join("\n"), { label: "wide" });
  const chain = (name: string, length: number) =>
    Array.from({ length }, (_, index) => name + index).join(" > ");
  storeRun(folder, `${chain("load", 30)} > a > ${chain("deep", 80)} 6\n${chain("load", 30)} > b 4`, {
    label: "deep",
  });
  storeRun(folder, "main 10", { label: "threads", workers: { "worker-1": "crunch 30" } });
  storeRun(folder, HOSTILE_NAMES.map((name) => `${name}@${name}.js 25`).join("\n"), { label: "hostile" });
  storeRun(folder, "(idle) 5", { label: "idle" });
  server = await serve(folder);
});
afterAll(() => folder.remove());

async function open(label: string, query = "", options?: OpenOptions) {
  const page = await openPage(`${server}#/run/${label}/flame${query}`, options);
  const flame = new FlameDriver(page);
  const shows = (across: number, row: number, name: string | undefined) =>
    expect.poll(() => flame.nameAt(across, row), PATIENCE).toBe(name);
  return { page, flame, shows };
}

test("tooltips give total and self time and calls, and owners differ in colour", async () => {
  const { flame } = await open("small");
  expect((await flame.tooltipAt(0.3, 1)).join("|")).toBe(
    "parse|app.js:1|Total|60.0 ms (60.0%)|Self|10.0 ms (10.0%)|Calls in the whole run|1,200",
  );
  expect(await flame.tooltipAt(0.95, 2)).toEqual([]);
  const isWarm = (color: string) => color.slice(1, 3) > color.slice(5, 7);
  expect([isWarm(await flame.colorAt(0.4, 1)), isWarm(await flame.colorAt(0.4, 2))]).toEqual([true, false]);
});

test("a click zooms, the URL holds it, and Back undoes it", async () => {
  const { page, flame, shows } = await open("small");
  await flame.click(0.7, 1);
  await shows(0.05, 1, "render");
  expect(paramsOf(page)).toEqual({ frame: expect.stringMatching(/^1-60000-30000-/), zoom: "60000-90000" });
  await page.reload();
  await shows(0.95, 3, "walk");
  await page.goBack();
  await shows(0.05, 1, "parse");
  await page.goForward();
  await page.getByRole("link", { name: "Open function" }).click();
  await page.getByRole("heading", { name: "render" }).first().waitFor();
});

test("the wheel zooms about the pointer, a drag pans, and the minimap selects", async () => {
  const { page, flame, shows } = await open("small");
  await page.mouse.move(...(await flame.point(0.75, 1)));
  await page.keyboard.down("Control");
  for (let step = 0; step < 5; step++) await page.mouse.wheel(0, -100);
  await page.keyboard.up("Control");
  await shows(0.15, 1, "render");
  await page.mouse.down();
  await page.mouse.move(...(await flame.point(0.95, 1)), { steps: 4 });
  await page.mouse.up();
  await shows(0.15, 1, "parse");
  expect(paramsOf(page).frame).toBeUndefined();

  await page.getByRole("button", { name: "Reset zoom" }).click();
  await shows(0.95, 1, "save");
  const map = (await page.locator(".flame-minimap").boundingBox())!;
  await page.mouse.move(map.x + map.width * 0.92, map.y + 20);
  await page.mouse.down();
  await page.mouse.move(map.x + map.width * 0.98, map.y + 20, { steps: 3 });
  await page.mouse.up();
  await shows(0.05, 1, "save");
  await expect.poll(() => paramsOf(page).zoom, PATIENCE).toMatch(/^9[12]\d{3}-9[78]\d{3}$/);
});

test("the keyboard alone chooses, zooms and searches", async () => {
  const { page, flame, shows } = await open("small");
  await page.getByRole("application").focus();
  expect(await flame.press("ArrowDown")).toBe("main");
  expect(await flame.press("ArrowDown", "ArrowRight")).toBe("render");
  expect(await flame.press("ArrowDown", "ArrowUp", "Enter")).toBe("render");
  expect(paramsOf(page).zoom).toBe("60000-90000");
  expect(await flame.press("ArrowRight")).toBe("save");
  expect(await flame.press("Escape")).toBeUndefined();
  expect(paramsOf(page)).toEqual({});
  await flame.press("+", "+", "d", "d");
  await shows(0.9, 1, "render");

  await flame.press("0", "/");
  await page.keyboard.type("walk|save");
  await page.getByText("40.0% matched").waitFor();
  expect(await flame.press("Enter")).toBe("walk");
  expect(await flame.press("Shift+Enter")).toBe("save");
});

test("orders and switches rearrange the frames, and Back retraces them", async () => {
  const { page, flame, shows } = await open("small");
  await page.getByRole("button", { name: "Time order" }).click();
  await shows(0.4, 0, "(idle)");
  await page.getByRole("button", { name: "Inverted" }).click();
  await shows(0.1, 0, "map");
  await page.getByLabel("Only my code").check();
  await shows(0.1, 0, "parse");
  expect(await flame.tooltipAt(0.1, 0)).toContain("60.0 ms (60.0%)");
  await page.getByLabel("Fold recursion").check();
  await shows(0.7, 1, "render");
  expect(paramsOf(page)).toEqual({ order: "inverted", own: "1", fold: "1" });
  await page.goBack();
  await shows(0.7, 1, "walk");
  expect(await page.getByLabel("Fold recursion").isChecked()).toBe(false);
});

test("search counts frames that were never sent, and zooming fetches them", async () => {
  const { page, flame, shows } = await open("wide");
  expect(await flame.nameAt(0.98, 1)).toBe("400 frames too narrow to draw");
  await flame.search("needle", "5.0% matched · 400 ms in 1 function");
  expect(await flame.colorAt(0.98, 1)).toBe(MATCH_PAINT.color);
  expect(await flame.colorAt(0.5, 1)).not.toBe(MATCH_PAINT.color);
  await flame.click(0.98, 1);
  await shows(0.5, 2, "needle");
  expect(await page.locator(".flame-search").textContent()).toContain("5.0% matched");
  await flame.search("haystack", "No match");
});

test("a deep graph opens where it branches, and scrolls to a match", async () => {
  const { page, flame, shows } = await open("deep");
  await shows(0.9, 3, "b");
  await flame.search("deep40", "60.0% matched");
  await shows(0.1, 3, "deep40");
  await page.getByRole("button", { name: /^↑ \d+ rows/ }).click();
  await shows(0.1, 0, "load0");
});

test("threads merge, but time order shows one", async () => {
  const { page, shows } = await open("threads");
  await shows(0.9, 0, "main");
  await page.getByRole("button", { name: "Time order" }).click();
  await shows(0.9, 0, "crunch");
  await page.getByText("Showing the busiest, worker-1").waitFor();
  await page.getByLabel("Thread").selectOption("main");
  await shows(0.9, 0, "main");
});

test("a zoom does not outlive the frames that it was about", async () => {
  const { page, flame } = await open("threads");
  await flame.click(0.1, 0);
  await page.getByLabel("Thread").selectOption("main");
  await expect.poll(() => paramsOf(page), PATIENCE).toEqual({ thread: "main" });
});

test.each(["light", "dark"] as const)(
  "hostile names stay text, accessibly, in the %s theme",
  async (colorScheme) => {
    const { page, flame } = await open("hostile", "?search=%3C", { colorScheme });
    for (const [index, name] of HOSTILE_NAMES.entries())
      expect((await flame.tooltipAt(index / 4 + 0.1, 0)).slice(0, 2)).toEqual([name, `${name}.js:1`]);
    await flame.click(0.1, 0);
    await page.getByText("Keys").click();
    await expectAccessible(page);
    expect(await page.evaluate("window.hacked")).toBeUndefined();
  },
);

test("an idle run, a mangled link and a bad parameter each get a sensible page", async () => {
  const { page, shows } = await open("idle", "", { expectedErrors: /400/ });
  await page.getByText("There are no samples to draw").waitFor();
  await page.goto(`${server}#/run/small/flame?zoom=900000000-5&frame=99999999-1`);
  await shows(0.95, 1, "save");
  await page.goto(`${server}#/run/small/flame?order=sideways`);
  await settled(page);
  expect(await page.getByRole("alert").textContent()).toContain("Expected one of: merged, time, inverted");
});

test("the graph of a run in progress grows without a reload, and keeps its search", async () => {
  const app = project({
    "app.js": `const { existsSync } = require("node:fs");
      function early() { for (const end = Date.now() + 10; Date.now() < end; ); }
      function late() { for (const end = Date.now() + 10; Date.now() < end; ); }
      const timer = setInterval(() => {
        if (existsSync("stop")) clearInterval(timer);
        else if (existsSync("go")) late();
        else early();
      }, 30);
      setTimeout(process.exit, 120_000).unref();`,
  });
  const url = await serve(app);
  const recording = app.startSmiley(["run", "--mode", "sample", "app.js"]);
  await expect.poll(async () => (await app.smiley("stats")).stdout, PATIENCE).toContain("early");
  const page = await openPage(`${url}#/run/last/flame?own=1`);
  const flame = new FlameDriver(page);
  await flame.search("late", "No match");
  app.write("go", "");
  await page.getByText("No match").waitFor({ state: "hidden" });
  await page.getByLabel("Search functions").press("Enter");
  await expect.poll(() => flame.press(), PATIENCE).toBe("late");
  app.write("stop", "");
  await recording.finished;
  await page.getByText("ok", { exact: true }).waitFor();
});
