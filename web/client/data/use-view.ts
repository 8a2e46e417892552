import { useCallback, useContext, useEffect, useRef, useState } from "preact/hooks";
import type { ViewName, ViewResult } from "../../../lib/query/views";
import { type Params, paramStrings } from "../shell/route";
import { RunContext, revisionOf, useChosenMeasure } from "./run";
import { useSource } from "./source";

export interface ViewState<Data> {
  /** The last answer, which stays while the next one loads so that the page does not flash. */
  data: Data | undefined;
  error: Error | undefined;
  /** Whether `data` is still the answer to other parameters. */
  loading: boolean;
  reload(): void;
}

interface Answer<Data> {
  request: string;
  data?: Data;
  error?: Error;
}

/** Asks a view once, outside rendering. On a run's page, `run` and `measure` are filled in. */
export function useViewLoader(): <Name extends ViewName>(
  name: Name,
  params?: Params,
  signal?: AbortSignal,
) => Promise<ViewResult<Name>> {
  const source = useSource();
  const run = useContext(RunContext)?.run.id;
  const chosen = useChosenMeasure();
  const measure = run && chosen;
  return useCallback(
    <Name extends ViewName>(name: Name, params?: Params, signal?: AbortSignal) =>
      source.view(name, paramStrings({ run, measure, ...params }), signal) as Promise<ViewResult<Name>>,
    [source, run, measure],
  );
}

/** A view's data, asked for again when the parameters change or a run in progress grows. `null` asks nothing. */
export function useView<Name extends ViewName>(
  name: Name,
  params: Params | null = {},
): ViewState<ViewResult<Name>> {
  const load = useViewLoader();
  const summary = useContext(RunContext);
  const request = params === null ? "" : JSON.stringify([name, paramStrings(params)]);
  const [answer, setAnswer] = useState<Answer<ViewResult<Name>>>({ request: "" });
  const reload = useRef(() => {});

  useEffect(() => {
    if (params === null) return undefined;
    const abort = new AbortController();
    let busy = false;
    let stale = false;
    // A reload waits for the answer under way: cancelling it would starve a view slower than the run grows.
    const ask = async (): Promise<void> => {
      stale = busy;
      if (busy) return;
      busy = true;
      const outcome = await load(name, params, abort.signal).then(
        (data) => ({ data }),
        (error: Error) => ({ error }),
      );
      busy = false;
      if (abort.signal.aborted) return;
      setAnswer({ request, ...outcome });
      if (stale) await ask();
    };
    reload.current = () => void ask();
    void ask();
    return () => abort.abort();
  }, [load, request]);

  const revision = summary === null ? "" : revisionOf(summary);
  const seenRevision = useRef(revision);
  useEffect(() => {
    if (seenRevision.current !== revision && params !== null) reload.current();
    seenRevision.current = revision;
  }, [revision]);

  const current = answer.request === request;
  return {
    data: params === null ? undefined : answer.data,
    error: current ? answer.error : undefined,
    loading: params !== null && !current,
    reload: useCallback(() => reload.current(), []),
  };
}

/** Reloads every so often while the tab is visible. `null` stops it. */
export function usePolling({ reload }: Pick<ViewState<unknown>, "reload">, everyMs: number | null): void {
  useEffect(() => {
    if (everyMs === null) return undefined;
    const timer = setInterval(() => document.hidden || reload(), everyMs);
    return () => clearInterval(timer);
  }, [reload, everyMs]);
}
