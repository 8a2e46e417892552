import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { foldPath, pathOf } from "../../lib/agent/requests/routes";
import { openDatabase } from "../../lib/index.entry";
import { mainCausesOf } from "../../lib/query/request-wording";
import { expectAccessible, openPage, serve, settled } from "../support/browser";
import { type Finished, Project, REPOSITORY, project } from "../support/project";

const NODE = process.env.SMILEY_TEST_NODE ?? process.execPath;
const SOURCE = readFileSync(join(__dirname, "service.cjs"), "utf8");
const env = { SMILEY_LIBRARY: join(REPOSITORY, "dist", "index.js") };
const lineOf = (text: string) => SOURCE.slice(0, SOURCE.indexOf(text)).split("\n").length;

const app = new Project({ "service.cjs": SOURCE });
let run: Finished;
let result: any;
const route = (name: string) => result.routes.find((row: any) => row.route === name);
beforeAll(async () => {
  symlinkSync(join(REPOSITORY, "node_modules"), app.path("node_modules"), "junction");
  run = await app.startSmiley(["run", "--requests", "--mode", "count", "--", NODE, "service.cjs"], { env })
    .finished;
  result = await app.json("requests");
});
afterAll(() => app.remove());

test("each route's latency is its running, waiting and blocked time, and its awaits are its waiting", () => {
  expect(run).toMatchObject({ status: 0, stdout: "fulfilled,rejected 2\n" });
  for (const row of result.routes) {
    expect(row.runningMs + row.waitingMs + row.blockedMs, row.route).toBeCloseTo(row.meanMs, 6);
    const explained = row.waits.reduce((sum: number, { ms }: any) => sum + ms, 0);
    expect(Math.abs(explained - row.waitingMs), row.route).toBeLessThan(0.2);
    expect(Math.min(row.runningMs, row.waitingMs, row.blockedMs), row.route).toBeGreaterThanOrEqual(0);
  }
});

test("awaits are named with their number and cause, across kept-alive connections and a shared pool", () => {
  expect(route("GET /orders/:id")).toMatchObject({ count: 3, errors: 0 });
  expect(route("GET /orders/:id").waits).toMatchObject([
    { function: "routes.orders", line: lineOf("item < 5"), perRequest: 5, atOnce: 1, on: "network" },
  ]);
  expect(route("GET /stock").waits).toMatchObject([{ perRequest: 3, on: "network" }]);
  expect(route("GET /stock").waits[0].atOnce).toBeGreaterThan(1.25);
  expect(route("GET /stock").runningMs).toBeGreaterThanOrEqual(30);
  expect(route("GET /nap")).toMatchObject({ errors: 0, waits: [{ function: "routes.nap", on: "timer" }] });
  expect(route("GET /file/:id").waits[0]).toMatchObject({ function: "routes.file", on: "file" });
  expect(route("GET /login").waits[0]).toMatchObject({ function: "routes.login", on: "thread pool" });
  expect(route("GET /login").poolQueuedMs).toBeGreaterThan(0);
  expect(route("GET /file/:id").poolQueuedMs).toBe(0);
});

test("an await in a helper leads to the loop that repeats it", () => {
  expect(route("GET /cart").waits).toMatchObject([
    { function: "ask", perRequest: 4, repeatedAt: { function: "routes.cart", line: lineOf("line < 3") } },
  ]);
  expect(route("GET /orders/:id").waits[0].repeatedAt).toBeNull();
  expect(route("GET /stock").waits[0].repeatedAt).toBeNull();
});

test("a hog is named by those that it blocks, in the middle of a request or before it is read", () => {
  expect(route("GET /hog").runningMs).toBeGreaterThanOrEqual(400);
  for (const victim of [route("GET /nap"), route("GET /health")]) {
    expect(victim.blockedMs).toBeGreaterThan(200);
    expect(victim.blockedBy[0]).toMatchObject({ route: "GET /hog", function: "rank", file: "service.cjs" });
    expect(victim.blockedByRoute[0]).toMatchObject({ route: "GET /hog", mostlyIn: { function: "rank" } });
    const byRoutes = victim.blockedByRoute.reduce((sum: number, { ms }: any) => sum + ms, 0);
    expect(byRoutes).toBeCloseTo(victim.blockedMs, 1);
  }
  expect(result.warnings.map(({ code }: any) => code)).toContain("unread-requests");
});

test("errors, aborted and unfinished requests, HTTP/2 and spans are counted as such", () => {
  expect(route("GET /fails")).toMatchObject({ count: 1, errors: 1 });
  expect(route("GET /dropped")).toMatchObject({ count: 1, errors: 0, aborted: 1, unfinished: 1 });
  expect(route("endless job")).toMatchObject({ count: 0, unfinished: 1 });
  expect(route("GET /nap/two")).toMatchObject({ count: 1, aborted: 0, waits: [{ function: "routes.nap" }] });
  expect(route("GET /core/:id")).toMatchObject({ count: 1, aborted: 0, waits: [{ on: "timer" }] });
  expect(route("job")).toMatchObject({ count: 2, errors: 1, waits: [{ function: "job", perRequest: 1 }] });
  expect(route("sum")).toMatchObject({ count: 1, waitingMs: 0 });
});

test("routes are bounded, and no query or header is stored", async () => {
  const pages = result.routes.filter((row: any) => /page|other paths/.test(row.route));
  expect(pages.length).toBeLessThan(100);
  expect(pages.reduce((sum: number, row: any) => sum + row.count, 0)).toBe(130);
  expect(JSON.stringify(await app.json("requests", "--slowest", "50"))).not.toContain("HIDE");
  const folded = (url: string) => foldPath(pathOf(url));
  expect(folded("/api/v2/userProfile/42/a@b.example/xKfQzLpWmNbT#top")).toBe(
    "/api/v2/userProfile/:id/:id/:id",
  );
  expect(folded("http://user:secret@example.test/files/report.pdf?key=1")).toBe("/files/report.pdf");
});

test("--route narrows the table, the waits and the waterfalls", async () => {
  const names = async (...args: string[]) =>
    (await app.json("stats", "--own", ...args)).functions.map((row: any) => row.name);
  expect(await names("--route", "GET /stock")).toContain("countStock");
  expect(await names("--route", "/hog")).toContain("rank");
  expect(await names("--route", "/hog")).not.toContain("countStock");
  expect(await names("--route", "/orders/:id", "--measure", "wall")).toContain("routes.orders");
  const { waits } = await app.json("waits", "--route", "GET /orders/:id");
  expect(waits.map((row: any) => row.count).sort()).toEqual([15, 3]);
  const { slowest } = await app.json("requests", "--route", "GET /orders/:id", "--slowest", "2");
  expect(slowest.map((each: any) => [each.status, each.waits.length])).toEqual([
    [200, 5],
    [200, 5],
  ]);
  expect(slowest[0].ms).toBe(route("GET /orders/:id").maxMs);
  expect(slowest[0].phases.reduce((sum: number, { ms }: any) => sum + ms, 0)).toBeCloseTo(slowest[0].ms, 6);
  expect(await app.smiley("stats", "--route", "/nope")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("It has:"),
  });
});

test("the terminal, the library and an export give the same", async () => {
  expect(run.stderr).toMatch(/Route +Count/);
  const { stdout } = await app.smiley("requests", "--slowest", "1");
  expect(stdout).toMatch(/5 awaits one by one on network, in routes.orders/);
  expect(stdout).toMatch(/blocked by GET \/hog, mostly in rank/);
  await app.smiley("export", "-o", "copy.db");
  const database = await openDatabase(app.path("copy.db"));
  expect(database.requests("last").routes).toEqual(result.routes);
  database.close();
});

test("the Requests and Waits pages lead to the source, in the app and in the report", async () => {
  await app.smiley("report", "-o", "report.html");
  for (const url of [`${await serve(app)}#/run/last/overview`, pathToFileURL(app.path("report.html")).href]) {
    const page = await openPage(url);
    await page
      .getByRole("table", { name: "Slow routes" })
      .getByText(/on network|blocked by/)
      .first()
      .waitFor();
    await page.getByRole("link", { name: "Requests", exact: true }).click();
    await page.getByRole("table", { name: "Routes", exact: true }).waitFor();
    await page.getByRole("link", { name: "GET /orders/:id" }).click();
    await page.getByText("5 awaits one by one on network").waitFor();
    await expectAccessible(page);
    const steps = page.getByRole("table", { name: "Waterfall" }).getByRole("link");
    await expect.poll(() => steps.count()).toBe(5);
    await steps.first().click();
    await settled(page);
    expect(await page.locator('tr[aria-current="location"]').innerText()).toMatch(/15 × .*item < 5/s);
    await page.getByRole("link", { name: "Waits", exact: true }).click();
    await page.getByRole("button", { name: "Route: GET /orders/:id" }).waitFor();
    await expectAccessible(page);
    expect(await page.getByRole("table", { name: "Awaits" }).locator("tbody tr").count()).toBe(2);
  }
});

test("the Requests page shows no other route or time than the one that was asked for", async () => {
  const requests = `${await serve(app)}#/run/last/requests`;
  const page = await openPage(`${requests}?route=GET+/nope&since=1`);
  await page.getByText("There is no route GET /nope in this run.").waitFor();
  await page.getByText("Requests are for the whole run").waitFor();
  expect(await page.getByRole("button", { name: "Wall time" }).count()).toBe(0);
  const worker = (await app.json("threads")).find(({ kind }: any) => kind === "worker").id;
  await page.goto(`${requests}?thread=${worker}`);
  await page.getByText(`No request came in to the thread ${worker}`).waitFor();
});

test("a route's own trouble is named, however much it was blocked", () => {
  const orders = route("GET /orders/:id");
  const blockedByRoute = ["a", "b", "c"].map((name) => ({ route: name, ms: 300, mostlyIn: null }));
  const waits = [{ ...orders.waits[0], ms: 90, perRequest: 0.987 }];
  const row = { ...orders, meanMs: 1000, runningMs: 10, blockedMs: 900, blockedByRoute, waits };
  expect(mainCausesOf(row).map(({ what }) => what)).toEqual([
    "blocked by a",
    "blocked by b",
    "blocked by c",
    "1 await on network",
  ]);
  // A database on the same machine answers faster than its driver runs.
  const quick = { ...row, runningMs: 95, waits: [{ ...orders.waits[0], ms: 5, summedMs: 900 }] };
  expect(mainCausesOf(quick).at(-1)!.what).toBe("5 awaits one by one on network");
});

test("span is a plain call when nothing follows requests, and periods add up to all of them", async () => {
  const jobs = project({
    "jobs.cjs": `const { span } = require(process.env.SMILEY_LIBRARY);
      const promise = Promise.resolve();
      console.log(span("job", () => promise) === promise);
      (async () => { for (let n = 0; n < 25; n++) await span("nap", async () => await new Promise((done) => setTimeout(done, Number(process.argv[2])))); })();`,
  });
  expect((await jobs.startSmiley(["run", "jobs.cjs", "1"], { env }).finished).stdout).toBe("true\n");
  expect((await jobs.smiley("requests")).stderr).toContain("smiley run --requests");
  const rotated = [
    "run",
    "--requests",
    "--mode",
    "count",
    "--rotate",
    "1s",
    "--label",
    "jobs",
    "jobs.cjs",
    "130",
  ];
  await jobs.startSmiley(rotated, { env }).finished;
  expect((await jobs.json("requests", "jobs")).routes[0].count).toBeLessThan(25);
  expect((await jobs.json("requests", "jobs", "--all")).routes[0]).toMatchObject({
    route: "nap",
    count: 25,
    unfinished: 0,
  });
  expect((await jobs.json("waits", "jobs", "--all")).waits.map((row: any) => row.count)).toEqual([25, 25]);
});
