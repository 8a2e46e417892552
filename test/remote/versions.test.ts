import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { Database } from "../../lib/store/database";
import { buildFirstRelease, hasFirstRelease } from "../support/first-release";
import { runStart } from "../support/profiles";
import { Project, project } from "../support/project";
import { callsOf, contentOf, ending, firstKinds, opening, second, startReceiver, wholeRun } from "./support";

const APP = { "app.js": "function tick() {}\nfor (let i = 0; i < 5; i++) tick();" };

function open(file: string) {
  const database = Database.open(file, { create: true });
  onTestFinished(() => database.close());
  return database;
}

describe.skipIf(!hasFirstRelease())("with the first release at the other end", () => {
  let built: Project;
  let script: string;
  beforeAll(() => void (script = buildFirstRelease((built = new Project()).folder)));
  afterAll(() => built.remove());
  const old = (folder: Project, ...args: string[]) => folder.start(process.execPath, [script, ...args]);

  test("what its receiver cannot store stays with the sender, and arrives after an upgrade", async () => {
    const [near, far] = [project(), project()];
    const [plain, rich, newField] = [runStart(), runStart(), runStart()];
    const local = open(near.database);
    local.write(plain.id, firstKinds(wholeRun(plain, 2)));
    local.write(rich.id, wholeRun(rich, 2));
    const records = [...opening(newField), ...firstKinds(second(0)), ...ending(1)];
    records.find(({ kind }) => kind === "module").module.sites[0].lasts = [1];
    local.write(newField.id, records);
    const whole = [plain, rich, newField].map(({ id }) => contentOf(local, id));

    const receiver = old(far, "record", "--socket", "tcp://127.0.0.1:0");
    const [, endpoint] = await receiver.printed(/Listening on (\S+)/);
    // The second time, the receiver answers at once that it has them.
    for (let time = 0; time < 2; time++) {
      const sent = await near.smiley("send", "--all", "--delete", "--socket", endpoint, "--wait", "100s");
      expect(sent.stderr.match(/sent only in part/g)).toHaveLength(2);
      expect(
        local
          .runs()
          .map(({ id }) => id)
          .sort(),
      ).toEqual([rich.id, newField.id].sort());
    }
    const partial = JSON.parse((await old(far, "stats", rich.id, "--json").finished).stdout);
    expect([partial.totalSamples, callsOf(partial, "work")]).toEqual([2000, 14]);
    expect(partial.warnings).toContainEqual(expect.objectContaining({ code: "partial-copy" }));
    receiver.child.kill("SIGINT");
    await receiver.finished;

    const upgraded = await startReceiver(far, "tcp://127.0.0.1:0");
    await near.smiley("send", "--all", "--delete", "--socket", upgraded.endpoint, "--wait", "100s");
    const remote = open(far.database);
    expect([plain, rich, newField].map(({ id }) => contentOf(remote, id))).toEqual(whole);
    expect(local.runs()).toEqual([]);
  });

  test("the spool that its killed recorder left is stored", async () => {
    const app = project({
      "app.js": `${APP["app.js"]}\nprocess.kill(process.ppid, "SIGKILL");`,
    });
    await old(app, "run", "app.js").finished;
    const stats = await app.json("stats");
    expect([callsOf(stats, "tick"), stats.run.status]).toEqual([5, "incomplete"]);
  });

  test("its sender still delivers", async () => {
    const [near, far] = [project(APP), project()];
    const { endpoint } = await startReceiver(far, "tcp://127.0.0.1:0");
    const { stderr } = await old(near, "run", "--socket", endpoint, "--wait", "100s", "app.js").finished;
    expect(stderr).toContain("Sent run");
    const stats = await far.json("stats");
    expect([callsOf(stats, "tick"), stats.run.captured]).toEqual([5, ["samples", "counts", "trace"]]);
    expect(await near.json("list")).toEqual([]);
  });
});
