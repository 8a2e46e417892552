import { expect, test } from "vitest";
import { functionInfo } from "../../lib/model/function";
import { allocateSamples } from "../../lib/model/profile";
import { Database } from "../../lib/store/database";
import { recordsFromText, runStart } from "../support/profiles";
import { project } from "../support/project";
import { pyroscopeStandIn } from "./pyroscope-stand-in";
import { freePort } from "./support";

const NO_CREDENTIALS = {
  PYROSCOPE_BASIC_AUTH_USER: "",
  PYROSCOPE_BASIC_AUTH_PASSWORD: "",
  PYROSCOPE_AUTH_TOKEN: "",
  PYROSCOPE_TENANT_ID: "",
};

function setUp(known = {}, change = (_records) => {}) {
  const [folder, run] = [project(), runStart(known)];
  const records = recordsFromText(run, "main > parse 3\nmain 1\n(idle) 2000\nmain > parse 2");
  change(records);
  const database = Database.open(folder.database, { create: true });
  database.write(run.id, records);
  database.close();
  const push = (url, args = [], env = {}) =>
    folder.startSmiley(["push", "last", "--pyroscope", url, "--wait", "100s", ...args], {
      env: { ...NO_CREDENTIALS, ...env },
    });
  return { run, push };
}

test("push sends the stacks with labels, tenant and credentials", async () => {
  const [server, { run, push }] = [await pyroscopeStandIn(), setUp({ label: "my api" })];
  const args = ["--pyroscope-label", "env=a b&c=d", "--pyroscope-tenant", "team-1"];
  const { status } = await push(`${server.url}/proxy/`, args, {
    PYROSCOPE_BASIC_AUTH_USER: "me",
    PYROSCOPE_BASIC_AUTH_PASSWORD: "s3cret",
  }).finished;
  const time = Date.parse(run.startedAt);
  expect([status, ...server.taken]).toMatchObject([
    0,
    {
      path: "/proxy/ingest",
      headers: { authorization: `Basic ${btoa("me:s3cret")}`, "x-scope-orgid": "team-1" },
      service: "my_api",
      labels: { env: "a b&c=d", hostname: "laptop" },
      time,
      from: Math.floor(time / 1000),
      until: Math.ceil((time + 2006) / 1000),
      types: ["samples/count", "wall/nanoseconds"],
      stacks: [
        ["main", 1, 1e6],
        ["main > parse", 5, 5e6],
      ],
    },
  ]);
});

test("a busy or absent server is tried again until it takes the profile, once", async () => {
  const port = await freePort();
  const pushing = setUp().push(`http://127.0.0.1:${port}`);
  await pushing.printed(/ECONNREFUSED/);
  const server = await pyroscopeStandIn(port);
  server.failures.push(422, 429);
  expect((await pushing.finished).status).toBe(0);
  expect([server.state.requests, server.taken.length]).toEqual([3, 1]);
});

test.each([
  [401, "me:s3cret%2F@", {}, btoa("me:s3cret/")],
  [400, "", { PYROSCOPE_AUTH_TOKEN: "s3cret" }, "s3cret"],
  [307, "", { PYROSCOPE_AUTH_TOKEN: "s3cret" }, "s3cret"],
])("%i is final, and its message holds no secret", async (answer, userInfo, env, secret) => {
  const server = await pyroscopeStandIn();
  server.failures.push(answer);
  const { status, stderr } = await setUp().push(server.url.replace("//", `//${userInfo}`), [], env).finished;
  expect([status, server.state.requests]).toEqual([1, 1]);
  expect(stderr).toMatch(new RegExp(`answered ${answer} \\(no luck with \\w+ \\*\\*\\*\\)`));
  expect(stderr).not.toMatch(new RegExp(`s3cret|${secret}`));
});

test("an old run needs --now", async () => {
  const [server, { push }] = [await pyroscopeStandIn(), setUp({ startedAt: "2020-01-01T00:00:00.000Z" })];
  expect(await push(server.url).finished).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("--now"),
  });
  expect([(await push(server.url, ["--now"]).finished).status, server.taken.length]).toEqual([0, 1]);
});

test.each([
  ["stacks", 20_000, 1, 2],
  ["bytes", 2000, 3000, 4],
])(
  "a run with too many %s for one profile is sent in parts that add up",
  async (_, count, nameLength, parts) => {
    const indexes = Int32Array.from({ length: count }, (_, index) => index);
    const { push } = setUp({}, (records) => {
      const samples = {
        ...allocateSamples(count),
        node: indexes,
        duration: new Float64Array(count).fill(1000),
      };
      const functions = Array.from(indexes, (index) =>
        functionInfo({ name: `f${index}`.padEnd(nameLength, "x"), origin: "own" }),
      );
      Object.assign(records[2].profile, {
        functions,
        samples,
        tree: { parent: new Int32Array(count).fill(-1), fn: indexes },
      });
    });
    const server = await pyroscopeStandIn();
    expect((await push(server.url).finished).status).toBe(0);
    const names = server.taken.flatMap(({ stacks }) => stacks.map(([name]) => name));
    expect([names.length, new Set(names).size, new Set(server.taken.map(({ time }) => time)).size]).toEqual([
      count,
      count,
      parts,
    ]);
  },
);

test("wrong usage is refused before anything is sent", async () => {
  const [server, { push }] = [await pyroscopeStandIn(), setUp()];
  for (const [url, ...args] of [
    [server.url.replace("http://", "ftp://me:s3cret@")],
    [`${server.url}?token=s3cret`],
    [server.url, "--pyroscope-label", "a=b,c=d"],
    [server.url, "--pyroscope-label", "__name__=x"],
    [server.url, "--pyroscope-service", "a{b"],
    [server.url, "--pyroscope-tenant", "a\r\nb"],
  ])
    expect(await push(url, args).finished).toMatchObject({
      status: 2,
      stderr: expect.not.stringContaining("s3cret"),
    });
  expect(server.state.requests).toBe(0);
});
