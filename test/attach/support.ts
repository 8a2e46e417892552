import { readFileSync, readdirSync, symlinkSync } from "node:fs";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { processTable } from "../../lib/host/processes";
import { NODE, recorded } from "../loaders/support";
import { spinner, until } from "../record/support";
import { type Project, REPOSITORY, type Started, project } from "../support/project";

export { NODE, nodeHas, recorded } from "../loaders/support";
export { until } from "../record/support";

export const SERVICE = readFileSync(join(__dirname, "service.cjs"), "utf8");
/** A port of its own, so that tests can run side by side. */
export const OWN_PORT = "--inspect-port=0";

const WORKER = `${spinner("crunch")}
setInterval(crunch, 50, 10);
require("node:worker_threads").parentPort.postMessage(1);`;

export interface Service extends Started {
  /** Its folder, with its own temporary folder `tmp`. */
  app: Project;
  pid: string;
  port: number;
  ask(route: string): Promise<any>;
  /** Returns once a route that never answers has been entered. */
  enter(route: string): Promise<unknown>;
}

export function serviceProject(files: Record<string, string> = {}) {
  const app = project({ "service.cjs": SERVICE, "worker.cjs": WORKER, ...files });
  mkdirSync(app.path("tmp"));
  symlinkSync(join(REPOSITORY, "node_modules"), app.path("node_modules"));
  return app;
}

/** Starts a program that prints its port. `launcher` must replace itself with Node, so that the pid stays. */
export async function serve({
  app = serviceProject(),
  args = [OWN_PORT, "service.cjs"],
  launcher = [] as string[],
  env = {},
} = {}): Promise<Service> {
  const [command, ...rest] = [...launcher, NODE, ...args];
  const started = app.start(command, rest, { env: { TMPDIR: app.path("tmp"), ...env } });
  const port = Number((await started.printed(/^port (\d+)\n/m))[1]);
  const ask = async (route: string) => (await fetch(`http://127.0.0.1:${port}/${route}`)).json();
  const enter = (route: string) => {
    ask(route).catch(() => {});
    return started.printed(new RegExp(`asked for /${route}`));
  };
  return { ...started, app, pid: String(started.child.pid), port, ask, enter };
}

/** `smiley attach` from another folder than the process's, once it is recording. */
export async function attachTo({ pid }: { pid: string }, ...args: string[]) {
  const home = project();
  const smiley = home.startSmiley(["attach", pid, ...args]);
  await smiley.printed(/^Recording process/m);
  const detach = async () => {
    smiley.child.kill("SIGINT");
    const finished = await smiley.finished;
    expect(finished.status, finished.stderr).toBe(0);
    return finished;
  };
  /** Waits until the run in progress holds what is asked for. */
  const untilRun = (holds: (run: ReturnType<typeof recorded>) => boolean) =>
    until(() => {
      try {
        return holds(recorded(home));
      } catch {
        return false;
      }
    });
  const sampled = (name: string) => untilRun(({ functions }) => functions.some((fn) => fn.name === name));
  return { ...smiley, home, detach, untilRun, sampled };
}

/** The ports that the process listens on. */
export function portsOf({ pid }: Service) {
  const table = processTable();
  return table.ownedBy(Number(pid), table.listeners()).map(({ port }) => port);
}

export function leftIn({ app }: Service) {
  return readdirSync(app.path("tmp"));
}

/** Ends the process, and gives all that it has printed. */
export function outputOf(service: Started) {
  service.child.kill("SIGKILL");
  return service.finished;
}

export function lineOf(text: string) {
  return SERVICE.split("\n").findIndex((line) => line.includes(text)) + 1;
}
