import { once } from "node:events";
import { createServer, get } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { Requests } from "../../lib/agent/collectors/requests";

test("a window that closes while a request is being ended loses no request", async () => {
  const [counts, errors]: unknown[][] = [[], []];
  const spool = {
    report: (error: unknown) => errors.push(error),
    write({ topic }: { topic: string }, body: Uint8Array) {
      if (topic === "requests") counts.push(...JSON.parse(new TextDecoder().decode(body)).count);
    },
  };
  const requests = new Requests({ spool, runtime: null } as never);
  onTestFinished(() => requests.stop());
  // The route is read in the middle of ending a request, and so stands in for an interrupt there.
  const server = createServer((request, response) => {
    Object.defineProperty(request, "route", { get: () => requests.stop() });
    response.end();
  });
  onTestFinished(() => void server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");
  requests.start();
  const { port } = server.address() as { port: number };
  const [response] = await once(get({ host: "127.0.0.1", port, agent: false }), "response");
  await once(response.resume(), "end");
  expect({ counts, errors }).toEqual({ counts: [1], errors: [] });
});
