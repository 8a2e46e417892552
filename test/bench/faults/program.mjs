// A program is one text in which `either(fault, mend)` marks the lines that differ between it and its twin.
// The labels are model-labelled: the kind, and the function to edit, are those that the fault's author meant.

export const either = (fault, mend) => (isMended) => (isMended ? mend : fault);

/** A template whose `either`s are settled later. */
export function source(pieces, ...parts) {
  return (isMended) =>
    String.raw(pieces, ...parts.map((part) => (typeof part === "function" ? part(isMended) : part)));
}

/** `at` is the function to edit, or several that are equally right. */
export function fault(kind, name, at, text, { main = "main.cjs", options = [], files = {} } = {}) {
  return { kind, name, at: [at].flat(), main, options, files: { [main]: text, ...files } };
}

/** A server under `--load`, from `clients` at once that each ask `rounds` times, for each path. */
export function served(paths, { clients = 2, rounds = 8, options = ["--requests"], ...rest } = {}) {
  const client = `const { get } = require("node:http");
const ask = (path) => new Promise((done) => get({ host: "127.0.0.1", port: process.env.PORT, path }, (reply) => reply.resume().on("end", done)));
for (const path of ${JSON.stringify(paths)})
  for (let client = 0; client < ${clients}; client++)
    (async () => { for (let round = 0; round < ${rounds}; round++) await ask(path); })();
`;
  return {
    ...rest,
    options: [...options, "--load", "node client.cjs"],
    files: { "client.cjs": () => client, ...rest.files },
  };
}

/** Stands in for a database. */
export const QUERY = `const query = (key, ms = 10) => new Promise((done) => setTimeout(done, ms, { key, next: key + 1 }));`;

export const SPIN = `function churn(rounds) {
  let sum = 0;
  for (let round = 0; round < rounds; round++) sum = (sum * 31 + round) % 1000003;
  return sum;
}`;

export const LISTEN = `const listen = (handle) => require("node:http").createServer(async (request, reply) => reply.end(String(request.url === "/ping" ? "" : await handle(request.url)))).listen(0, "127.0.0.1");`;
