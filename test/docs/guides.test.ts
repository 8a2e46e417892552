import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { REPOSITORY, project } from "../support/project";
import { GUIDES, commandsOf, follow, shapeOf } from "./guides.mjs";

function copyOf(sample: string) {
  const folder = project({ ".gitignore": "smiley.db*\nnode_modules\n" });
  cpSync(join(REPOSITORY, "samples", sample), folder.folder, { recursive: true });
  symlinkSync(join(REPOSITORY, "node_modules"), folder.path("node_modules"), "junction");
  return folder;
}

test.each(GUIDES)("$page shows what its commands print", { timeout: 400_000 }, async (guide) => {
  const steps = commandsOf(readFileSync(join(REPOSITORY, guide.page), "utf8"));
  expect(steps.flatMap(({ shown }) => shown).length).toBeGreaterThan(2);
  const outputs = await follow(steps, copyOf(guide.sample).folder);
  for (const [index, { command, shown }] of steps.entries()) {
    const { status, text } = outputs[index];
    expect(status, `${command}\n${text}`).toBe(0);
    for (const line of shown) expect(shapeOf(text, guide), command).toContain(shapeOf(line, guide));
  }
});

test("the fix that the guide to wrong values names gives the right total", async () => {
  const page = readFileSync(join(REPOSITORY, "docs/guides/wrong-value.md"), "utf8");
  const [fix, faulty] = /Number\((.*)\)/.exec(page)!;
  const folder = copyOf("checkout");
  folder.write("app.js", readFileSync(folder.path("app.js"), "utf8").replace(faulty, fix));
  expect((await folder.node("app.js")).stdout).toBe("Total: 51.00\n");
});
