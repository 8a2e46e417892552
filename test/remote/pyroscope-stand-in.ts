import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { Profile } from "pprof-format";
import { onTestFinished } from "vitest";

const HOUR = 3_600_000;

/**
 * Takes `POST /ingest` as Pyroscope's handler does, with its default limits, and decodes the pprof.
 * Statuses put in `failures` are answered first.
 */
export async function pyroscopeStandIn(port = 0) {
  const taken = [];
  const failures: number[] = [];
  const state = { requests: 0 };
  const server = createServer(async (request, response) => {
    const body = await buffer(request);
    state.requests++;
    const url = new URL(request.url, "http://stand-in");
    const refuse = (status, message) => response.writeHead(status, { Location: "/elsewhere" }).end(message);
    if (failures.length > 0) return refuse(failures.shift(), `no luck with ${request.headers.authorization}`);
    if (request.method !== "POST" || !url.pathname.endsWith("/ingest"))
      return refuse(404, "404 page not found");
    const [, service, labels] = /^([\w./-]+)\{([^{}]*)\}$/.exec(url.searchParams.get("name")) ?? [];
    if (!service || url.searchParams.get("format") !== "pprof") return refuse(400, "name: invalid");

    const bytes = gunzipSync(body);
    const profile = Profile.decode(bytes);
    const failed = (cause) => `pushing IngestInput-pprof failed ${cause}`;
    if (bytes.length > 2 * 2 ** 20)
      return refuse(429, failed("resource_exhausted: push rate limit exceeded"));
    if (profile.sample.length > 16_000) return refuse(422, failed("invalid_argument: too many samples"));
    const time = Number(BigInt(profile.timeNanos) / 1_000_000n);
    if (time < Date.now() - HOUR)
      return refuse(422, failed("invalid_argument: profile is outside of ingestion window"));

    const text = (index) => profile.stringTable.strings[Number(index)];
    const nameOf = (id) =>
      text(profile.function[Number(profile.location[Number(id) - 1].line[0].functionId) - 1].name);
    taken.push({
      path: url.pathname,
      headers: request.headers,
      service,
      labels: Object.fromEntries(
        labels
          .split(",")
          .filter(Boolean)
          .map((label) => label.split(/=(.*)/).slice(0, 2)),
      ),
      time,
      from: Number(url.searchParams.get("from")),
      until: Number(url.searchParams.get("until")),
      types: profile.sampleType.map(({ type, unit }) => `${text(type)}/${text(unit)}`),
      stacks: profile.sample.map(({ locationId, value }) => [
        locationId.map(nameOf).toReversed().join(" > "),
        ...value.map(Number),
      ]),
    });
    return response.end();
  });
  await new Promise((resolve) => server.listen(port, "127.0.0.1", resolve));
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, taken, failures, state };
}
