import type { Profiler, Session } from "node:inspector";
import type { Microseconds } from "../../model/units";
import { nodeFlags } from "../node-flags";
import { Numbers, table } from "../../host/originals";
import type { SamplingEngine } from "./engine";
import type { SliceBuilder } from "./slice-builder";
import { startsWithCoverage } from "../coverage";

type Inspector = typeof import("node:inspector");

export function inspectorEngine(interval: Microseconds): SamplingEngine {
  const inspector = require("node:inspector") as Inspector;
  return (nodeIsListening() ? privateProfiles : consoleProfiles)(inspector, interval);
}

/** The console's profiles go to every session, and those that Node opens itself print them on stderr. */
function nodeIsListening(): boolean {
  return startsWithCoverage() || /--cpu[-_]prof/.test(nodeFlags());
}

/** Ending a session that has profiled wipes the thread's coverage, so it is kept for the next user. */
const idleSessions: Session[] = [];

/** Only this session hears of these, but it can take only one at a time. */
function privateProfiles(inspector: Inspector, interval: Microseconds): SamplingEngine {
  const idle = idleSessions.pop();
  const session = idle ?? new inspector.Session();
  if (idle === undefined) session.connect();
  session.post("Profiler.enable");
  session.post("Profiler.setSamplingInterval", { interval });
  return {
    name: "inspector",
    overlaps: false,
    start: () => session.post("Profiler.start"),
    stop: (_title, into) =>
      session.post("Profiler.stop", (error, result) => error ?? addProfile(result.profile, into)),
    close: () => idleSessions.push(session),
  };
}

/** The console's titled profiles may overlap, which those of `Profiler.start` may not. */
function consoleProfiles(inspector: Inspector, interval: Microseconds): SamplingEngine {
  const { profile, profileEnd } = inspector.console;
  const session = new inspector.Session();
  let awaited: string | undefined;
  let finished: Profiler.Profile | undefined;
  (require("./console-profiles") as typeof import("./console-profiles")).keepProfilesTo(session);
  session.connect();
  session.on("Profiler.consoleProfileFinished", ({ params }) => {
    if (params.title === awaited) finished = params.profile;
  });
  session.post("Profiler.enable");
  session.post("Profiler.setSamplingInterval", { interval });
  return {
    name: "inspector",
    overlaps: true,
    start: (title) => profile(title),
    close: () => session.disconnect(),
    stop(title, into) {
      awaited = title;
      profileEnd(title);
      if (finished !== undefined) addProfile(finished, into);
      finished = undefined;
    },
  };
}

function addProfile(profile: Profiler.Profile, into: SliceBuilder): void {
  const { nodes, samples = [], timeDeltas = [] } = profile;
  // The inspector lists parents before their children.
  const parents = table<number>();
  for (let index = 0; index < nodes.length; index++) {
    const { id, callFrame, children, positionTicks } = nodes[index];
    const { functionName, url, lineNumber, columnNumber } = callFrame;
    into.addNode(id, parents[id] ?? -1, functionName, url, lineNumber + 1, columnNumber + 1);
    for (let child = 0; children !== undefined && child < children.length; child++)
      parents[children[child]] = id;
    for (let tick = 0; positionTicks !== undefined && tick < positionTicks.length; tick++)
      into.addTick(id, positionTicks[tick].line, positionTicks[tick].ticks);
  }
  const timestamps = new Numbers(samples.length);
  for (let index = 0, time = profile.startTime; index < samples.length; index++)
    timestamps[index] = time += timeDeltas[index];
  into.setSamples(samples, timestamps);
}
