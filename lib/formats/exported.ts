import { SmileyError } from "../model/errors";
import { formatCount } from "../model/format";
import type { FunctionInfo } from "../model/function";
import type { Measure } from "../model/measure";
import { type CallTree, type LineTime, type Samples, weightsOf } from "../model/profile";
import type { Run, Thread } from "../model/run";
import type { NodeIndex, Weight } from "../model/units";
import { LIMITS } from "./limits";

/** What the writers take: a run, or a selection from one. */
export interface ExportedProfile {
  run: Run;
  measure: Measure;
  functions: FunctionInfo[];
  tree: CallTree;
  threads: { info: Thread; samples: Samples }[];
  lines: LineTime[];
}

/** For formats that list every sample: an entry that stands for several becomes that many, sharing its weight. */
export function* singleSamples(samples: Samples): Generator<[NodeIndex, Weight]> {
  const [{ node, count }, weights] = [samples, weightsOf(samples)];
  for (let entry = 0; entry < node.length; entry++) {
    const parts = Math.max(count[entry], 1);
    const each = weights[entry] / parts;
    for (let part = 0; part < parts; part++)
      yield [node[entry], Math.round(each * (part + 1)) - Math.round(each * part)];
  }
}

export function requireListable({ threads }: ExportedProfile): void {
  const total = threads.reduce((sum, { samples }) => samples.count.reduce((a, b) => a + b, sum), 0);
  if (total > LIMITS.samples)
    throw new SmileyError(
      `The run stands for ${formatCount(total)} samples, too many to list one by one. Export it as pprof or folded.`,
    );
}

/** The text of a JSON array, an item at a time. */
export function* jsonArray<Item>(
  items: Iterable<Item>,
  textOf: (item: Item) => string | number,
): Generator<string> {
  let separator = "";
  yield "[";
  for (const item of items) {
    yield separator + textOf(item);
    separator = ",";
  }
  yield "]";
}
