// What smiley owes to a process that it did not start.
import { execFileSync, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { rowsOf } from "../record/support";
import { type Finished, SMILEY, project } from "../support/project";
import {
  NODE,
  OWN_PORT,
  SERVICE,
  attachTo,
  leftIn,
  nodeHas,
  outputOf,
  portsOf,
  recorded,
  serve,
  serviceProject,
  until,
} from "./support";

const isRoot = process.getuid?.() === 0;
const NOBODY = ["setpriv", "--reuid=65534", "--regid=65534", "--clear-groups"];
const works = (...command: string[]) => isRoot && spawnSync(command[0], command.slice(1)).status === 0;

function expectRefusal({ status, stderr }: Finished, cause: RegExp) {
  expect(stderr).toMatch(cause);
  expect(stderr.trimEnd().split("\n")).toHaveLength(1);
  expect(status).toBe(1);
}

async function listener() {
  const heard = { connections: 0 };
  const server = createServer((socket) => socket.destroy(void heard.connections++)).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close());
  return { server, heard, port: (server.address() as AddressInfo).port };
}

describe.runIf(process.platform === "linux")("after a visit", () => {
  test("nothing samples, no hook or port is left, and the process exits when it would have", async () => {
    const service = await serve();
    const before = await service.ask("state");
    for (const flags of [["--requests", "--memory"], ["--allocations"]]) {
      const visit = await attachTo(service, ...flags);
      const during = await service.ask("state");
      expect(during).toMatchObject({ samplers: 1, inspector: null, subscribed: flags.length === 2 });
      expect(portsOf(service)).toEqual([service.port]);
      await visit.detach();
      expect(await service.ask("state")).toEqual(before);
      await until(() => leftIn(service).length === 0);
    }
    await service.ask("close");
    const { status, stderr } = await service.finished;
    expect(status).toBe(0);
    expect(stderr.match(/Debugger listening on ws:\/\/127\.0\.0\.1:/g)).toHaveLength(2);
    expect(stderr.replace(/^(?:Debugger |For help).*\n/gm, "")).toBe("");
  });

  test("a worker that was inside a native call is said to be missing, and does not start late", async () => {
    const blocked = `const { parentPort } = require("node:worker_threads");
      parentPort.postMessage(1);
      require("node:child_process").execSync("echo inside; cat gate", { stdio: "inherit" });
      setInterval(() => console.log("free"), 50);`;
    const app = serviceProject({ "worker.cjs": blocked });
    execFileSync("mkfifo", [app.path("gate")]);
    const service = await serve({ app });
    await Promise.all([service.ask("worker"), service.printed(/inside/)]);
    const visit = await attachTo(service);
    const { stderr } = await visit.detach().finally(() => writeFileSync(app.path("gate"), ""));
    expect(stderr).toMatch(/lacks 1 worker that did not answer.*: w1\./);
    await service.printed(/free/);
    expect((await service.ask("state")).samplers).toBe(0);
  });

  test("if its folder is cleaned away, every thread stops recording", async () => {
    const service = await serve();
    await service.ask("worker");
    const visit = await attachTo(service);
    await visit.sampled("crunch");
    rmSync(service.app.path(`tmp/${leftIn(service)[0]}`), { recursive: true, maxRetries: 5 });
    expect(await visit.finished).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("stopped recording"),
    });
    await until(async () => (await service.ask("state")).samplers === 0);
  });

  test("a process that was stuck all the while has no inspector open when it goes on", async () => {
    const service = await serve();
    await service.enter("hold");
    await (await attachTo(service)).detach();
    service.app.write("gate", "");
    for (let turn = 0; turn < 3; turn++) await service.ask("work");
    expect(portsOf(service)).toEqual([service.port]);
  });

  test("an inspector that was open stays open", async () => {
    const service = await serve({ args: ["--inspect=0", "service.cjs"] });
    const before = await service.ask("state");
    expect(before.inspector).toMatch(/^ws:/);
    await (await attachTo(service)).detach();
    expect(await service.ask("state")).toEqual(before);
  });

  test("if smiley is killed, the process stops recording, and the run is recovered", async () => {
    const service = await serve();
    const before = await service.ask("state");
    await service.ask("busy");
    const visit = await attachTo(service, "--requests");
    await visit.sampled("work");
    await outputOf(visit);
    await until(() => leftIn(service).length === 0);
    expect(await service.ask("state")).toEqual(before);
    expect((await rowsOf(visit.home)).work.selfSamples).toBeGreaterThan(0);
    expect(recorded(visit.home).status).toBe("incomplete");
    await (await attachTo(service)).detach();
  });

  test.each([
    ["is killed", null, { status: "killed", exitCode: null }],
    ["calls exit", "exit", { status: "failed", exitCode: 7 }],
    ["runs out of work", "close", { status: "ok", exitCode: 0 }],
  ])("if the process %s, what was recorded is kept", async (_how, route, outcome) => {
    const service = await serve();
    const visit = await attachTo(service);
    await service.ask("work");
    if (route === null) await visit.sampled("work").then(() => service.child.kill("SIGKILL"));
    else await service.enter(route);
    const [ours, theirs] = await Promise.all([visit.finished, service.finished]);
    expect(ours).toMatchObject({ status: 0, stderr: expect.stringContaining("has ended") });
    expect(theirs.status).toBe(outcome.exitCode);
    expect(theirs.stderr).not.toContain("Waiting for the debugger");
    const { run, functions } = await visit.home.json("stats");
    expect(run).toMatchObject(outcome);
    expect(functions.map(({ name }) => name)).toContain("work");
    expect(leftIn(service)).toEqual([]);
  });
});

describe.runIf(process.platform === "linux")("one line gives the cause for a process that", () => {
  test("is missing, or is not Node though it is called so", async () => {
    const home = project();
    cpSync("/bin/sleep", home.path("node"), { dereference: true });
    const impostor = home.start(home.path("node"), ["100"]);
    const pid = String(impostor.child.pid);
    expectRefusal(await home.smiley("attach", pid), /it is not Node/);
    expect((await home.json("ps")).map((found) => found.pid)).not.toContain(impostor.child.pid);
    expect((await outputOf(impostor)).signal).toBe("SIGKILL");
    expectRefusal(await home.smiley("top", pid), /There is no process \d+/);
    expect(existsSync(home.database)).toBe(false);
  });

  test("is being recorded, by attach or by run", async () => {
    const service = await serve();
    const visit = await attachTo(service);
    expectRefusal(await project().smiley("attach", service.pid), /already being recorded/);
    await visit.detach();

    const home = project({ "app.js": "console.log(`pid ${process.pid}`); setInterval(() => {}, 1e3);" });
    const run = home.startSmiley(["run", "--", NODE, OWN_PORT, "app.js"]);
    const [, pid] = await run.printed(/pid (\d+)\n/);
    try {
      expectRefusal(await project().smiley("attach", pid), /already being recorded/);
    } finally {
      run.child.kill("SIGTERM");
      await run.finished;
    }
  });

  const canDisable = nodeHas("process.allowedNodeEnvironmentFlags.has('--disable-sigusr1')");
  test.runIf(canDisable).each([
    ["its command", ["--disable-sigusr1", OWN_PORT, "service.cjs"], {}],
    ["NODE_OPTIONS", [OWN_PORT, "service.cjs"], { NODE_OPTIONS: "--disable-sigusr1" }],
    ["a command that its title hides", ["--disable-sigusr1", OWN_PORT, "--title=shop", "service.cjs"], {}],
  ])("has --disable-sigusr1 in %s", async (_where, args, env) => {
    const service = await serve({ args, env });
    expectRefusal(await project().smiley("attach", service.pid), /--disable-sigusr1/);
    expect((await service.ask("state")).inspector).toBeNull();
  });

  test("would die of the signal, having stopped listening for it", async () => {
    const dropped = `process.on("SIGUSR1", isNaN).off("SIGUSR1", isNaN);\n${SERVICE}`;
    const service = await serve({ app: serviceProject({ "service.cjs": dropped }) });
    expectRefusal(await project().smiley("attach", service.pid), /has no inspector to open/);
    expect((await outputOf(service)).signal).toBe("SIGKILL");
  });

  test("would open its inspector to other machines", async () => {
    const service = await serve({ args: ["--inspect-port=0.0.0.0:0", "service.cjs"] });
    expectRefusal(await project().smiley("attach", service.pid), /on 0\.0\.0\.0, where other machines/);
    expect((await outputOf(service)).stderr).toBe("");
  });

  test("finds its port taken, and the holder is not spoken to", async () => {
    const { heard, port } = await listener();
    const service = await serve({ args: [`--inspect-port=${port}`, "service.cjs"] });
    const refusal = await project().smiley("attach", service.pid);
    expectRefusal(refusal, new RegExp(`port ${port}, .* is taken by another process`));
    expect(heard.connections).toBe(0);
    expect((await outputOf(service)).stderr).toBe("");
  });

  test("serves on that port itself, and is asked only once", async () => {
    const { server, port } = await listener();
    await once(server.close(), "close");
    const service = await serve({ args: [`--inspect-port=${port}`, "service.cjs"], env: { PORT: port } });
    expectRefusal(await project().smiley("attach", service.pid), /is taken by the program itself/);
    expect((await outputOf(service)).stdout.match(/asked for/g)).toHaveLength(1);
  });

  test("takes the signal for itself, and gets it only once", async () => {
    const own = `process.on("SIGUSR1", () => console.log("signalled"));\n${SERVICE}`;
    const service = await serve({ app: serviceProject({ "service.cjs": own }) });
    const refusal = await project().smiley("attach", service.pid, "--timeout", "500ms");
    expectRefusal(refusal, /no inspector opened.*listen for SIGUSR1 itself/);
    await service.ask("work");
    expect((await outputOf(service)).stdout.match(/signalled/g)).toHaveLength(1);
  });

  test("is inside a native call, and the inspector that opens late is closed", async () => {
    const service = await serve();
    execFileSync("mkfifo", [service.app.path("gate")]);
    await service.enter("shell");
    await service.printed(/inside/);
    const refusal = await project().smiley("attach", service.pid, "--timeout", "300ms");
    writeFileSync(service.app.path("gate"), "");
    expectRefusal(refusal, /no inspector opened.*native call/);
    await service.printed(/Debugger listening/);
    await until(async () => (await service.ask("state")).inspector === null);
    expect(portsOf(service)).toEqual([service.port]);
  });
});

describe.runIf(process.platform === "linux")("a process may have", () => {
  test.runIf(works(...NOBODY, NODE, "-e", "0"))("another user, if smiley is root", async () => {
    const app = serviceProject();
    chmodSync(app.folder, 0o755);
    // That user cannot write to its own temporary folder either.
    const service = await serve({ app, launcher: NOBODY });
    await service.ask("busy");
    const visit = await attachTo(service);
    await visit.sampled("work");
    await visit.detach();
    const home = project();
    const pids = async (...flags: string[]) => (await home.json("ps", ...flags)).map(({ pid }) => pid);
    expect(await pids()).not.toContain(service.child.pid);
    expect(await pids("--all")).toContain(service.child.pid);
  });

  test.runIf(works(...NOBODY, process.execPath, SMILEY, "--version"))("not otherwise", async () => {
    const service = await serve();
    const [command, ...args] = [...NOBODY, process.execPath, SMILEY, "attach", service.pid];
    expectRefusal(await project().start(command, args).finished, /belongs to another user \(uid 0\)/);
  });

  test.runIf(works("unshare", "-mn", "ip", "link", "set", "lo", "up"))(
    "files and a network of its own, as in a container, and there the default port",
    async () => {
      const app = serviceProject({ "inner/.keep": "" });
      const setup = `ip link set lo up && mount -t tmpfs none inner && mount -t tmpfs none tmp &&
        (cat service.cjs; echo "ROUTES.busy()") > inner/main.cjs && exec "$@"`;
      const launcher = ["unshare", "-mn", "sh", "-c", setup, "sh"];
      const service = await serve({ app, launcher, args: ["inner/main.cjs"] });
      const home = project();
      expectRefusal(await home.smiley("attach", service.pid), /network of its own.*nsenter -n -t \d+/);

      const inside = [
        "-n",
        "-t",
        service.pid,
        process.execPath,
        SMILEY,
        "attach",
        service.pid,
        "--for",
        "1s",
      ];
      expect((await home.start("nsenter", inside).finished).status).toBe(0);
      expect((await rowsOf(home)).work.file).toBe("inner/main.cjs");
      expect((await home.smiley("show")).stdout).toContain("1 source file");
      expect(readFileSync(`/proc/${service.pid}/net/tcp`, "utf8")).not.toMatch(/:240D \S+ 0A/);
      expect((await outputOf(service)).stderr).toContain("ws://127.0.0.1:9229/");
    },
  );
});
