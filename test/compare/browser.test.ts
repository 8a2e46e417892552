import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { expectAccessible, openPage, serve, settled } from "../support/browser";
import { AFTER, beforeAndAfter, storeRuns } from "./support";

test("two labels are chosen and compared, and a function leads to its history", async () => {
  const page = await openPage(`${await serve(beforeAndAfter())}#/compare`);
  await page.getByRole("combobox", { name: "Base" }).selectOption("before");
  await page.getByRole("combobox", { name: "Head" }).selectOption("after");
  await page.getByRole("heading", { name: "Slower: +55.9%" }).waitFor();
  await expectAccessible(page);

  const cut = (cells: Element[]) => cells.filter((cell) => cell.scrollWidth > cell.clientWidth).length;
  expect(await page.locator("th, td:not(:first-child)").evaluateAll(cut)).toBe(0);

  const first = page.locator("tbody tr").first();
  expect(await first.innerText()).toMatch(/parse[^]*slower[^]*\+200 ms[^]*100 ms → 300 ms/);
  const places = (side: string) =>
    first
      .locator(`.run-dots-${side} circle`)
      .evaluateAll((dots) => dots.map((dot) => dot.getBoundingClientRect().x));
  const [base, head] = [await places("base"), await places("head")];
  expect([base.length, head.length]).toEqual([5, 5]);
  expect(Math.max(...base)).toBeLessThan(Math.min(...head));

  await page.getByRole("button", { name: "Swap" }).click();
  await page.getByRole("heading", { name: "Faster: -35.8%" }).waitFor();
  await page.goBack();
  await page.getByRole("heading", { name: "Slower" }).waitFor();

  await first.getByRole("link", { name: "parse" }).click();
  const points = page.locator(".history a");
  await points.first().waitFor();
  expect(await points.count()).toBe(10);
  expect(await points.last().getAttribute("aria-current")).toBe("true");
  expect(await page.locator(".history-change text").allTextContents()).toEqual(["+200% bbbbbbb"]);
  expect(await page.getByRole("list", { name: "Where the level changed" }).innerText()).toContain(
    "commits aaaaaaa..bbbbbbb",
  );
  await expectAccessible(page);
  await page
    .getByRole("group", { name: "What the history shows" })
    .getByRole("button", { name: "Calls" })
    .click();
  await page
    .getByRole("link", { name: /^50 in run .*before/ })
    .first()
    .click();
  await expect.poll(() => points.first().getAttribute("aria-current"), { timeout: 30_000 }).toBe("true");
});

test("single runs show their differences under a warning, also in the dark", async () => {
  const page = await openPage(`${await serve(beforeAndAfter())}#/compare?base=last~9&head=last`, {
    colorScheme: "dark",
  });
  expect(await page.getByRole("region", { name: "Verdict" }).innerText()).toContain("Too few runs");
  expect(await page.getByRole("note").innerText()).toContain("at least 3 runs");
  await expectAccessible(page);
});

test.each(["page", "file"])(
  "removed code is found in the differential flame graph of the %s",
  async (kind) => {
    const folder = beforeAndAfter();
    await folder.json("compare", "before", "after", "-o", "diff.html");
    const page = await openPage(
      kind === "file"
        ? pathToFileURL(folder.path("diff.html")).href
        : `${await serve(folder)}#/compare?base=before&head=after`,
    );
    await page.getByRole("searchbox").fill("legacy");
    await page.waitForURL(/search=legacy/);
    await settled(page);
    await page.getByRole("searchbox").press("Enter");
    await expect
      .poll(() => page.locator(".flame-chosen").innerText(), { timeout: 30_000 })
      .toMatch(/legacy[^]*40.0 ms → 0 ms[^]*gone/);
  },
);

test("the table and the graph agree on a search, a frame leads to its function, and new runs appear", async () => {
  const folder = beforeAndAfter();
  const page = await openPage(`${await serve(folder)}#/compare?base=before&head=after`);
  await page.getByRole("searchbox").fill(" pars | app ");
  await page.getByText("in 1 function").waitFor();
  await settled(page);
  expect(await page.locator("tbody .function-link").allInnerTexts()).toEqual(["parse"]);

  storeRuns(folder, [{ ...AFTER, label: "after" }]);
  await page.getByText(/^Head: .*6 runs/).waitFor();
  await page.getByRole("searchbox").press("Enter");
  await page.getByRole("link", { name: "Open function" }).click();
  await page.getByRole("heading", { name: "parse" }).waitFor();
});
