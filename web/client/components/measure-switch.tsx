import type { VNode } from "preact";
import { MEASURES, type MeasureName } from "../../../lib/model/measure";
import { UNZOOMED } from "../flame/state";
import { setParams } from "../shell/route";
import { Segmented } from "./controls";

/** Nothing, where there is no choice. The first measure is the default, which the URL leaves out. */
export function MeasureSwitch({
  measures,
  shown,
}: {
  measures: MeasureName[];
  shown: MeasureName;
}): VNode | null {
  if (measures.length < 2) return null;
  return (
    <Segmented
      label="Measure"
      value={shown}
      options={[...new Set([...measures, shown])].map((value) => ({ value, label: MEASURES[value].title }))}
      onChange={(name) =>
        setParams({ ...UNZOOMED, offset: undefined, measure: name !== measures[0] && name })
      }
    />
  );
}
