import { readFileSync, readdirSync, rmSync, statSync } from "node:fs";
import { deflateRawSync } from "node:zlib";
import { expect, onTestFinished, test, vi } from "vitest";
import { Dealer, Router } from "zeromq";
import { storingReceiver } from "../../lib/api/receive";
import { Sender } from "../../lib/api/send";
import { encodeRecord } from "../../lib/remote/encode";
import { listen } from "../../lib/remote/listener";
import { MAX_MESSAGE_BYTES, PROTOCOL } from "../../lib/remote/protocol";
import { Database } from "../../lib/store/database";
import { runStart } from "../support/profiles";
import { project } from "../support/project";
import { contentOf, ending, freeSocket, opening, second, startReceiver, until, wholeRun } from "./support";

function open(file: string) {
  const database = Database.open(file, { create: true });
  onTestFinished(() => database.close());
  return database;
}

/** A sender with a database of its own, written to as `smiley run --remote` does. */
async function connect(socket: string) {
  const folder = project();
  const local = open(folder.database);
  const fates = new Map();
  const obstacles: string[] = [];
  const sender = await Sender.connect(() => local, {
    socket,
    keys: null,
    database: folder.database,
    settled: (run, fate) => fates.set(run, fate),
    hindered: (obstacle) => obstacles.push(obstacle),
  });
  onTestFinished(() => void sender.close());
  const write = (id, records) => (local.write(id, records), sender.write(id, records));
  return { folder, local, sender, write, fates, obstacles };
}

async function listenHere(socket: string, receiver) {
  const log: string[] = [];
  const listener = await listen(receiver, { socket, keys: null, log: (line) => log.push(line) });
  onTestFinished(() => listener.close());
  return log;
}

const samplesIn = (database, id) => (database.has(id) ? contentOf(database, id).stats.totalSamples : 0);

test("a receiver that starts late gets everything, and no file is left behind", async () => {
  const socket = await freeSocket();
  const { folder, local, write, fates } = await connect(socket);
  // More runs than travel at once, so that some are sent from the database.
  const runs = Array.from({ length: 12 }, () => runStart());
  for (const run of runs) write(run.id, wholeRun(run, 3));

  const far = project();
  await startReceiver(far, socket);
  await until(() => fates.size === runs.length);
  const remote = open(far.database);
  for (const { id } of runs)
    expect([fates.get(id), contentOf(remote, id)]).toEqual([{ kind: "stored" }, contentOf(local, id)]);
  expect(readdirSync(folder.folder).filter((name) => !name.startsWith("smiley.db"))).toEqual([
    "package.json",
  ]);
});

test.each(["the same", "a new"])("a receiver killed midway comes back with %s database", async (which) => {
  const [socket, far, run] = [await freeSocket(), project(), runStart()];
  const receiver = await startReceiver(far, socket);
  const { local, write, fates } = await connect(socket);
  write(run.id, [...opening(run), ...second(0), ...second(1)]);
  const first = open(far.database);
  await until(() => samplesIn(first, run.id) === 2000);
  receiver.child.kill("SIGKILL");
  write(run.id, second(2));
  await receiver.finished;

  const next = which === "a new" ? project() : far;
  await startReceiver(next, socket);
  const remote = open(next.database);
  await until(() => samplesIn(remote, run.id) >= 3000);
  write(run.id, [...second(3), ...ending(4)]);
  await until(() => fates.size === 1);
  expect(contentOf(remote, run.id)).toEqual(contentOf(local, run.id));
});

test("a slow receiver is given each record once, and acknowledges only after it has taken them", async () => {
  const [socket, run] = [await freeSocket(), runStart()];
  const taken: string[] = [];
  let release = () => {};
  const held = new Promise<void>((resolve) => (release = resolve));
  await listenHere(socket, {
    sink: { write: async (_, records) => void (await held, taken.push(...records.map(({ kind }) => kind))) },
  });
  const { write, fates } = await connect(socket);
  const records = wholeRun(run, 150);
  const sent = vi.spyOn(Dealer.prototype, "send");
  onTestFinished(() => sent.mockRestore());
  write(run.id, records);
  // It asks for the version, sends the entries, and then asks twice what became of them.
  await until(() => sent.mock.calls.length >= 4);
  expect(sent.mock.calls.slice(0, 4).map(([frames]) => frames[2].length > 0)).toEqual([
    false,
    true,
    false,
    false,
  ]);
  expect(fates.size).toBe(0);
  release();
  await until(() => fates.size === 1);
  expect(taken).toEqual(records.map(({ kind }) => kind));
  expect(fates.get(run.id)).toEqual({ kind: "shown" });
});

test("a receiver that cannot store says so, and takes the run once it can", async () => {
  const [socket, run, remote] = [await freeSocket(), runStart(), open(project().database)];
  const storing = storingReceiver(remote);
  let full = true;
  const sink = {
    write: (id, records) =>
      full ? Promise.reject(new Error("The disk is full.")) : storing.sink.write(id, records),
  };
  const log = await listenHere(socket, { ...storing, sink });
  const { local, write, fates, obstacles } = await connect(socket);
  write(run.id, wholeRun(run, 2));
  await until(() => obstacles.length > 0);
  expect([obstacles[0], log[0]]).toEqual([
    expect.stringContaining("disk is full"),
    expect.stringContaining("disk is full"),
  ]);
  full = false;
  await until(() => fates.size === 1);
  expect(contentOf(remote, run.id)).toEqual(contentOf(local, run.id));
});

test("send completes a run that arrived in part, and sending again changes nothing", async () => {
  const [far, run] = [project(), runStart()];
  const { endpoint } = await startReceiver(far, "tcp://127.0.0.1:0");
  const { folder, local, sender, write } = await connect(endpoint);
  const remote = open(far.database);
  write(run.id, [...opening(run), ...second(0), ...second(1)]);
  await until(() => samplesIn(remote, run.id) === 2000);
  expect(sender.close()).toEqual([run.id]);
  expect((await folder.smiley("send", "--socket", endpoint)).stderr).toContain("still being recorded");
  local.write(run.id, [...second(2), ...ending(3)]);
  const expected = contentOf(local, run.id);

  for (const more of [[], ["--delete"]]) {
    expect(await folder.smiley("send", "--socket", endpoint, "--wait", "60s", ...more)).toMatchObject({
      status: 0,
    });
    expect(contentOf(remote, run.id)).toEqual(expected);
  }
  expect(local.runs()).toEqual([]);
});

test("send fails when nothing answers, and keeps the run", async () => {
  const [near, run] = [project(), runStart()];
  const local = open(near.database);
  local.write(run.id, wholeRun(run, 1));
  const { status, stderr } = await near.smiley(
    "send",
    "--socket",
    await freeSocket(),
    "--wait",
    "200ms",
    "--delete",
  );
  expect([status, stderr, local.has(run.id)]).toEqual([
    1,
    expect.stringContaining("no answer within 200 ms"),
    true,
  ]);
});

test("each malformed message is dropped with a log line, and the receiver goes on", async () => {
  const [far, run] = [project(), runStart()];
  const receiver = await startReceiver(far, "tcp://127.0.0.1:0");
  const header = JSON.stringify({
    run: run.id,
    stream: "s",
    ticket: 1,
    offset: 0,
    finished: false,
    database: "d",
  });
  const body = (records) => deflateRawSync(Buffer.concat(records.map(encodeRecord)));
  const cases = [
    ["not a smiley message", ["hello"]],
    ["its protocol is smiley/2", ["smiley/2", header, ""]],
    ["its header is not JSON", [PROTOCOL, "{", ""]],
    ['invalid "run"', [PROTOCOL, '{"run":"../x"}', ""]],
    ["three parts", [PROTOCOL, header]],
    ["compressed data is damaged", [PROTOCOL, header, "nonsense"]],
    ["larger than 64.0 MB", [PROTOCOL, header, Buffer.alloc(MAX_MESSAGE_BYTES)]],
    ["does not begin with its start", [PROTOCOL, header, body(second(0))]],
    ["another run", [PROTOCOL, header, body(opening(runStart()))]],
    ["unknown thread", [PROTOCOL, header, body([...opening(run), ...second(0, "other")])]],
    ["follow the end", [PROTOCOL, header, body([...wholeRun(run, 1), ...second(1)])]],
  ] as const;
  const dealer = new Dealer({ linger: 0 });
  onTestFinished(() => dealer.close());
  dealer.connect(receiver.endpoint);
  for (const [reason, frames] of cases) {
    await dealer.send([...frames]);
    expect(JSON.parse(String((await dealer.receive())[1]))).toMatchObject({
      status: "refused",
      reason: expect.stringContaining(reason),
    });
  }
  const remote = open(far.database);
  expect(remote.runs()).toEqual([]);

  const { local, write, fates } = await connect(receiver.endpoint);
  write(run.id, wholeRun(run, 1));
  await until(() => fates.size === 1);
  expect(contentOf(remote, run.id)).toEqual(contentOf(local, run.id));
  receiver.child.kill("SIGINT");
  const { status, stderr } = await receiver.finished;
  const logged = stderr.split("\n").filter((line) => line.includes("Dropped a malformed message"));
  expect([status, ...logged]).toEqual([0, ...cases.map(([reason]) => expect.stringContaining(reason))]);
});

test("only a sender whose key the receiver lists gets through", async () => {
  const [folder, run] = [project(), runStart()];
  open(folder.database).write(run.id, wholeRun(run, 1));
  await folder.smiley("keygen", "--sender", "revoked");
  await folder.smiley("keygen", "--sender", "web");
  await folder.smiley("keygen", "other");
  const keys = JSON.parse(readFileSync(folder.path("smiley-keys/receiver.json"), "utf8"));
  expect(Object.keys(keys.senders)).toEqual(["revoked", "web"]);
  if (process.platform !== "win32")
    expect(statSync(folder.path("smiley-keys/web.json")).mode & 0o777).toBe(0o600);
  expect((await folder.smiley("keygen", "--sender", "web")).stderr).toContain("already has keys");
  folder.write("smiley-keys/receiver.json", JSON.stringify({ ...keys, senders: { web: keys.senders.web } }));

  const receiver = await startReceiver(
    folder,
    "tcp://127.0.0.1:0",
    "--key",
    "smiley-keys/receiver.json",
    "--database",
    "far.db",
  );
  const send = (...args) =>
    folder.startSmiley(["send", "--socket", receiver.endpoint, "--wait", "100s", ...args]);
  for (const [args, complaint] of [
    [["--key", "smiley-keys/revoked.json"], /does not know this sender's key/],
    [["--key", "other/sender.json"], /Cannot send to .*keys/],
    [[], /Cannot send to .*keys/],
  ] as const) {
    const refused = send(...args);
    await refused.printed(complaint);
    refused.child.kill("SIGINT");
    expect((await refused.finished).status).toBe(1);
  }
  await receiver.printed(/Refused a sender at 127\.0\.0\.1/);
  await receiver.printed(/Refused a connection/);
  expect(await folder.json("list", "--database", "far.db")).toEqual([]);

  expect((await send("--key", "smiley-keys/web.json").finished).status).toBe(0);
  expect(await folder.json("list", "--database", "far.db")).toMatchObject([{ id: run.id }]);
});

test("bad addresses and key files are explained, and no secret key is shown", async () => {
  const folder = project();
  await folder.smiley("keygen");
  const text = readFileSync(folder.path("smiley-keys/receiver.json"), "utf8");
  folder.write("cut.json", text.slice(0, text.indexOf('"senders"')));
  const { endpoint } = await startReceiver(folder, "tcp://127.0.0.1:0");
  for (const [args, status, message] of [
    [["--socket", "tcp://0.0.0.0:0"], 2, "smiley keygen"],
    [["--key", "smiley-keys/sender.json"], 2, "needs the receiver's file"],
    [["--key", "cut.json"], 1, "not a smiley key file"],
    [["--socket", endpoint], 1, "already in use"],
  ] as const) {
    const result = await folder.smiley("record", ...args);
    expect(result).toMatchObject({ status, stderr: expect.stringContaining(message) });
    expect(result.stderr).not.toContain(JSON.parse(text).secretKey.slice(0, 8));
  }
});

test("a busy receiver survives a sender that fills its queue and leaves", async () => {
  const [socket, run] = [await freeSocket(), runStart()];
  let busy: Promise<void> | undefined;
  let release = () => {};
  const bind = vi.spyOn(Router.prototype, "bind");
  onTestFinished(() => bind.mockRestore());
  const log = await listenHere(socket, {
    sink: { write: () => (busy ??= new Promise((done) => (release = done))) },
  });
  // One that fell due in this state would abort the process.
  expect(bind.mock.contexts).toMatchObject([{ heartbeatInterval: 0 }]);
  const { write, fates } = await connect(socket);
  write(run.id, wholeRun(run, 1));
  await until(() => busy !== undefined);

  // A process of its own has written all and hung up by the time that it ends.
  const flood = `const dealer = new (require(${JSON.stringify(require.resolve("zeromq"))}).Dealer)({ linger: -1 });
    dealer.connect("${socket}");
    (async () => { for (let count = 0; count < 100; count++) await dealer.send("hello"); dealer.close(); })();`;
  expect((await project().node("-e", flood)).status).toBe(0);
  release();
  await until(() => fates.size === 1 && log.length > 0);
  expect(log[0]).toContain("not a smiley message");
  expect(fates.get(run.id)).toEqual({ kind: "shown" });
});

test("a receiver whose database was deleted acknowledges nothing more", async () => {
  const [socket, far, run] = [await freeSocket(), project(), runStart()];
  await listenHere(socket, storingReceiver(open(far.database)));
  rmSync(far.database);
  const { write, fates, obstacles } = await connect(socket);
  write(run.id, wholeRun(run, 1));
  await until(() => obstacles.length > 0);
  expect([obstacles[0], fates.size]).toEqual([expect.stringContaining("was removed"), 0]);
});
