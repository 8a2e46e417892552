// A whole comparison: every gauge that both sides hold, and the functions in any measure.
import { holds } from "../../model/captures";
import type { MeasureName } from "../../model/measure";
import type { StoredRun } from "../../model/stored-run";
import type { TimeRange } from "../../model/units";
import { inMeasure, measuresOf } from "../measures";
import { type Basis, type Sides, basisOf, mapSides, perRun } from "./basis";
import { compareFunctions } from "./compare";
import { GAUGE_NAMES, amountsOf, gaugesOf, judgeGauge, readGauge, viewOf } from "./gauges";
import { leadingGauge } from "./lead";
import { type MatchedRuns, matchRuns } from "./matched-runs";
import { pairUp } from "./plans";
import { compareRoutes, requestCount, routeWarnings, trafficOf } from "./routes";
import { sum } from "./statistics";
import type { DetailedComparison, FunctionComparison, GaugeName, Summary } from "./types";
import { lossWarnings } from "./warnings";

/** The runs of one side, and what to call them. */
export interface NamedRuns {
  name: string;
  runs: StoredRun[];
}

/** A comparison with its functions in one measure. */
export interface MeasuredComparison {
  matched: MatchedRuns;
  comparison: DetailedComparison;
}

export interface OpenComparison extends MeasuredComparison {
  /** The same in the measure that leads the report, if functions can be weighed by that. */
  leading(): MeasuredComparison;
}

/** Without `measure` it is in the runs' default, and whichever gauge clearly changed leads. */
export function compareSides(
  sides: Sides<NamedRuns>,
  measure?: MeasureName,
  range?: TimeRange,
): OpenComparison {
  const pairs = pairUp(sides.base.runs, sides.head.runs);
  const runs = { base: sides.base.runs, head: pairs?.head ?? sides.head.runs };
  const all = [...runs.base, ...runs.head];
  // Requests are summed as they end, and so have no time range.
  const traffic = mapSides(runs, (side) => (range === undefined ? side.map(trafficOf) : []));
  const requests = mapSides(traffic, (side) => side.map(requestCount));
  const isServed =
    all.every(({ run }) => holds(run, "requests")) && sum(requests.base) > 0 && sum(requests.head) > 0;
  const basis = basisOf(runs, pairs !== null, isServed ? requests : null);
  const routes = isServed ? compareRoutes(traffic, basis) : [];
  // What is held at one moment does not grow with a run's length.
  const basisFor = (name: GaugeName): Basis => (name === "live" ? perRun(runs, basis.paired) : basis);
  const compareIn = (name: MeasureName | undefined): { matched: MatchedRuns; found: FunctionComparison } => {
    const views = mapSides(runs, (side) => side.map((stored) => viewOf(stored, name, range)));
    const matched = matchRuns(views.base, views.head);
    const names = mapSides(sides, (side) => side.name);
    return { matched, found: compareFunctions(matched, names, basisFor(views.base[0].measure.name)) };
  };

  const first = compareIn(measure);
  const chosen = inMeasure(all[0], measure).measure.name;
  const held = all.map((stored) => gaugesOf(stored, range));
  // Every period lasts as long, whatever the program does.
  const isTelling = (name: GaugeName): boolean =>
    held.every((names) => names.includes(name)) && !(name === "wall" && basis.per === "period");
  const summary: Summary = {
    per: basis.per,
    plan: pairs?.plan ?? null,
    lead: chosen,
    measures: {},
    byRun: {},
    routes,
  };
  for (const name of GAUGE_NAMES.filter((each) => each === chosen || isTelling(each))) {
    const readings = mapSides(runs, (side) =>
      side.map((stored) => readGauge(stored, name, basis.per, range)),
    );
    summary.measures[name] = judgeGauge(name, readings, basisFor(name));
    summary.byRun[name] = amountsOf(readings, basisFor(name));
  }
  if (measure === undefined) summary.lead = leadingGauge(summary, chosen);

  const whole = ({ matched, found }: typeof first): MeasuredComparison => ({
    matched,
    comparison: {
      ...found,
      ...summary,
      overall: summary.measures[found.measure.name]!,
      warnings: [...found.warnings, ...lossWarnings(runs), ...routeWarnings(routes)],
    },
  });
  const { lead } = summary;
  let leading: MeasuredComparison | undefined;
  const canLead = (name: MeasureName): boolean =>
    name !== chosen && all.every((each) => measuresOf(each).includes(name));
  return {
    ...whole(first),
    leading: () => (leading ??= whole(lead !== "calls" && canLead(lead) ? compareIn(lead) : first)),
  };
}
