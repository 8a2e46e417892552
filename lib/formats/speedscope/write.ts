import { formatCommand } from "../../model/format";
import { displayName } from "../../model/function";
import { weightsOf } from "../../model/profile";
import type { NodeIndex } from "../../model/units";
import { type ExportedProfile, jsonArray, requireListable, singleSamples } from "../exported";
import { stackLeafFirst } from "../stack-sums";

const SCHEMA = "https://www.speedscope.app/file-format-schema.json";

/** One sampled profile for each thread. */
export function* speedscopeText(profile: ExportedProfile): Generator<string> {
  requireListable(profile);
  const { run, functions, tree, threads } = profile;
  const timed = profile.measure.unit === "ms";
  const name = run.label ?? formatCommand(run.command);
  yield `${unclosed({ $schema: SCHEMA, exporter: "smiley", name, activeProfileIndex: 0 })},"shared":{"frames":`;
  yield* jsonArray(functions, (fn) =>
    JSON.stringify({
      name: displayName(fn),
      file: fn.file ?? undefined,
      line: fn.line ?? undefined,
      col: fn.column ?? undefined,
    }),
  );
  yield `},"profiles":[`;

  let last = { node: -1, text: "" };
  const stackText = (node: NodeIndex): string => {
    if (node !== last.node) last = { node, text: `[${stackLeafFirst(tree, node).toReversed()}]` };
    return last.text;
  };
  for (const [index, { info, samples }] of threads.entries()) {
    const startValue = timed ? (samples.time.at(0) ?? 0) : 0;
    const endValue = weightsOf(samples).reduce((end, weight) => end + weight, startValue);
    const title = threads.length > 1 ? `${info.name} (${info.id})` : info.name;
    const head = {
      type: "sampled",
      name: title,
      unit: timed ? "microseconds" : "bytes",
      startValue,
      endValue,
    };
    yield `${index > 0 ? "," : ""}${unclosed(head)},"samples":`;
    yield* jsonArray(singleSamples(samples), ([node]) => stackText(node));
    yield `,"weights":`;
    yield* jsonArray(singleSamples(samples), ([, weight]) => weight);
    yield "}";
  }
  // The format has no field that tells live bytes from allocated ones.
  yield timed ? "]}\n" : `],"smiley":${JSON.stringify({ measure: profile.measure.name })}}\n`;
}

function unclosed(fields: object): string {
  return JSON.stringify(fields).slice(0, -1);
}
