import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { ReportContents } from "../../../lib/analysis/report/embed";

/** What changes the database. Only a server offers it. */
export interface RunEditor {
  relabel(run: string, label: string | null): Promise<void>;
  /** `force` also deletes a run that is still marked as running. */
  delete(run: string, force: boolean): Promise<void>;
  import(file: File): Promise<{ id: string; added: boolean; warning?: string }[]>;
}

/** Where pages get their data: a server, or the run embedded in a report. */
export interface DataSource {
  /** Rejects with a `SmileyError` whose message is fit to show. */
  view(name: string, params: Record<string, string>, signal?: AbortSignal): Promise<unknown>;
  editor: RunEditor | null;
  /** Set in a report, which holds this one run and no history. */
  report: { run: string; contents: ReportContents; holds(reference: string): boolean } | null;
}

export const SourceContext = createContext<DataSource | null>(null);

export function useSource(): DataSource {
  const source = useContext(SourceContext);
  if (source === null) throw new Error("A page was rendered outside the app.");
  return source;
}

/** Whether this is a report that lacks steps which were recorded. */
export function useTraceIsCut(): boolean {
  const steps = useSource().report?.contents.traceEvents;
  return steps !== undefined && steps.kept < steps.recorded;
}
