import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { hookBehavior } from "../../lib/agent/loading/node-hooks";
import { type Project, REPOSITORY, project } from "../support/project";
import { NODE, nodeHas, projectFrom, recorded } from "./support";

/** Node names the process in its warnings. */
function withoutPids<Result extends { stderr: string }>(result: Result): Result {
  return { ...result, stderr: result.stderr.replace(/\(node:\d+\)/g, "") };
}

async function expectAsAlone(app: Project, args: string[], modes: string[], calls: Record<string, number>) {
  const alone = withoutPids(await app.start(NODE, args).finished);
  expect(alone.status, alone.stderr).toBe(0);
  for (const mode of modes) {
    const result = await app.smiley("run", "--quiet", "--mode", mode, "--", NODE, ...args);
    expect(withoutPids(result), mode).toEqual(alone);
    if (mode === "sample") continue;
    expect(recorded(app), mode).toMatchObject({ status: "ok", notes: [], calls });
  }
}

const CALLS = {
  "twice twice.cjs:1": 1,
  "half half.mjs:1": 1,
  "plus plus.cjs:1": 1,
  "one one.cjs:1": 1,
  "late late.mjs:1": 1,
};

test.each([
  ["main.mjs", "trace"],
  ["--import ./hooks/one.mjs main.mjs", "sample count trace full"],
  ["--import ./hooks/chained.mjs main.mjs", "count trace"],
  ["--no-warnings --loader ./hooks/replace.mjs main.mjs", "trace"],
  ["--require ./hooks/in-thread.cjs main.mjs", "trace"],
  ["--require ./hooks/removed.cjs main.mjs", "trace"],
  ["--require ./hooks/preload.cjs hooks/at-run-time.cjs", "trace"],
  ["--import ./hooks/in-the-middle.mjs main.mjs", "sample trace"],
])("node %s runs as it does alone, and is counted", async (args, modes) => {
  await expectAsAlone(projectFrom("loaders"), args.split(" "), modes.split(" "), CALLS);
});

const TYPED_CALLS = {
  "area typed/area.ts:5": 1,
  "half typed/half.cts:3": 1,
  "two typed/two.cjs:1": 1,
  "late typed/late.mts:3": 1,
};

test.each(["module", "commonjs"])("tsx runs a package of the type %s as it does alone", async (type) => {
  const app = projectFrom("loaders", { "package.json": JSON.stringify({ type }) });
  await expectAsAlone(app, ["--import", "tsx", "typed/main.ts"], ["sample", "trace"], TYPED_CALLS);
});

test.runIf(nodeHas("'typescript' in process.features"))("so does Node's own type stripping", async () => {
  const app = projectFrom("loaders", { "package.json": '{ "type": "module" }' });
  const args = ["--no-warnings", "--experimental-strip-types", "typed/main.ts"];
  await expectAsAlone(app, args, ["trace"], TYPED_CALLS);
});

test.each(["sample", "trace"])(
  "smiley compiles a module that imports a .cts file, in %s mode",
  async (mode) => {
    const app = projectFrom("loaders", { "package.json": '{ "type": "module" }' });
    const result = await app.smiley("run", "--quiet", "--mode", mode, "--", NODE, "typed/main.ts");
    expect(result).toMatchObject({ status: 0, stdout: "9 42 late\n", stderr: "" });
    if (mode === "trace") expect(recorded(app).calls).toMatchObject(TYPED_CALLS);
  },
);

test("the table of how hooks behave agrees with the source of this Node", () => {
  const script = `const { 'internal/modules/customization_hooks': hooks = '', 'internal/modules/esm/loader': loader } = process.binding('natives');
    JSON.stringify([process.versions.node, {
      inThreadIsHarmless: hooks.includes('validateSourcePermissive'),
      importsBlock: loader.includes('isForAsyncLoaderHookWorker'),
      suppliedIsCompiled: loader.includes('isSourceLoadedSynchronously'),
    }])`;
  const [version, found] = JSON.parse(
    execFileSync(NODE, ["--no-deprecation", "-p", script], { encoding: "utf8" }),
  );
  expect(hookBehavior(version)).toEqual(found);
});

test("a program ends although smiley's helper thread has printed something", async () => {
  const app = project({
    "main.cjs": `const { startHiddenWorker } = require("./hidden.cjs");
      const { port1, port2 } = new MessageChannel();
      startHiddenWorker(__dirname + "/noisy.cjs", { workerData: port2, transferList: [port2] });
      port1.once("message", () => setTimeout(() => console.log("done"), 100));`,
    "noisy.cjs":
      'console.error("Warning"); require("node:worker_threads").workerData.postMessage(0); setInterval(() => {}, 1000);',
  });
  const entryPoints = [join(REPOSITORY, "lib/agent/threads/start-helper.ts")];
  buildSync({
    entryPoints,
    bundle: true,
    platform: "node",
    external: ["pnpapi"],
    outfile: app.path("hidden.cjs"),
  });
  expect(await app.start(NODE, ["main.cjs"]).finished).toMatchObject({
    status: 0,
    stdout: "done\n",
    stderr: "",
  });
});
