import { execFileSync, spawnSync } from "node:child_process";
import { expect, onTestFinished, test } from "vitest";
import { openDatabase } from "../../lib/api/run-database";
import { SMILEY, project } from "../support/project";
import { callsOf, service, startService, until } from "./support";

const [NEAR, FAR] = ["near", "far"].map((side) => `smiley-${process.pid}-${side}`);
const SOCKET = "tcp://192.0.2.2:5556";

const ip = (line: string) => execFileSync("ip", line.split(" "), { encoding: "utf8", stdio: "pipe" });

/** Two namespaces joined by a link of their own, and by nothing else. */
function joinNamespaces() {
  for (const name of [NEAR, FAR]) {
    ip(`netns add ${name}`);
    onTestFinished(() => void spawnSync("ip", ["netns", "delete", name]));
  }
  ip(`-n ${NEAR} link add wire type veth peer name wire netns ${FAR}`);
  for (const [index, name] of [NEAR, FAR].entries()) {
    ip(`-n ${name} address add 192.0.2.${index + 1}/24 dev wire`);
    ip(`-n ${name} link set wire up`);
  }
}

test(
  "a run crosses two network namespaces whole, though the link is cut and restored",
  { timeout: 300_000 },
  async ({ skip }) => {
    try {
      joinNamespaces();
    } catch (error) {
      skip(`Network namespaces need Linux, root and iproute2: ${error.stderr || error.message}`);
    }
    const [near, far] = [service(), project()];
    await far.smiley("keygen");
    const record = ["record", "--socket", SOCKET, "--key", "smiley-keys/receiver.json"];
    await far.start("ip", ["netns", "exec", FAR, process.execPath, SMILEY, ...record]).printed(/Listening/);
    const options = ["--socket", SOCKET, "--key", far.path("smiley-keys/sender.json"), "--wait", "200s"];
    const running = startService(near, options, ["ip", "netns", "exec", NEAR]);

    const database = await openDatabase(far.database);
    onTestFinished(() => database.close());
    const received = () => (database.runs().length === 0 ? 0 : callsOf(database.stats(), "tick"));
    const connection = () => ip(`netns exec ${NEAR} ss --tcp --no-header state established`);
    const isConnected = () => connection() !== "";
    await until(() => received() > 0, 200);

    const cut = () => {
      ip(`-n ${FAR} link set wire down`);
      // Until the sender has written something that cannot get through.
      return until(() => Number(connection().split(/\s+/)[1]) > 0, 50);
    };

    // A short cut, which the connection outlives.
    await cut();
    const beforeRestoring = received();
    ip(`-n ${FAR} link set wire up`);
    await until(() => received() > beforeRestoring, 200);

    // A long one, during which the program ends and the sender gives the connection up.
    expect(isConnected()).toBe(true);
    await cut();
    running.stop();
    await until(() => !isConnected(), 500);
    expect(database.runs()).toMatchObject([{ status: "running" }]);
    ip(`-n ${FAR} link set wire up`);

    const ticks = Number((await running.finished).stdout);
    expect([database.runs().map(({ status }) => status), received()]).toEqual([["ok"], ticks]);
    const steps = [...database.trace()];
    expect(steps.map(({ seq }) => seq)).toEqual([...steps.keys()]);
    expect(steps.filter((step) => step.event === "call" && step.function === "tick")).toHaveLength(ticks);
  },
);
