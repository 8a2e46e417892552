import { createContext } from "preact";
import { useContext } from "preact/hooks";
import {
  MEASURE_NAMES,
  type Measure,
  type MeasureName,
  formatAmount,
  measureNamed,
} from "../../../lib/model/measure";
import type { Amount } from "../../../lib/model/units";
import type { RunSummary } from "../../../lib/query/views/runs";
import { useRoute } from "../shell/route";

export const RunContext = createContext<RunSummary | null>(null);

/** The run that the current page is about. */
export function useRun(): RunSummary {
  const summary = useContext(RunContext);
  if (summary === null) throw new Error("This page is not about one run.");
  return summary;
}

/** For a page that shows a measure of its own, whatever the URL says. */
export const MeasureContext = createContext<MeasureName | undefined>(undefined);

/** What to ask views for, and to pass on in links. Without one, they give the run's default. */
export function useChosenMeasure(): string | undefined {
  const { measure } = useRoute().params;
  return useContext(MeasureContext) ?? measure;
}

/** The measure that the run's pages show. */
export function useMeasure(): Measure {
  const { measures } = useRun();
  const chosen = useChosenMeasure();
  return measureNamed(MEASURE_NAMES.find((name) => name === chosen) ?? measures[0]);
}

export function useFormat(): (amount: Amount) => string {
  const measure = useMeasure();
  return (amount) => formatAmount(amount, measure);
}

/** Changes whenever a run in progress has grown. */
export function revisionOf({ run, threads }: RunSummary): string {
  return [run.status, ...threads.map((thread) => thread.samples + thread.traceEvents)].join();
}
