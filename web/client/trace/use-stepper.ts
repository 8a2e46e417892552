import { useEffect, useRef, useState } from "preact/hooks";
import type { Move } from "../../../lib/query/trace/moves";
import type { TracePage } from "../../../lib/query/trace/page";
import { useViewLoader } from "../data/use-view";
import { type Params, setParams, useRoute } from "../shell/route";

export const NO_FILTER = {
  fn: undefined,
  function: undefined,
  file: undefined,
  call: undefined,
  calls: undefined,
};
export const NO_POSITION = { from: undefined, before: undefined, step: undefined };

export interface Stepper {
  move(move: Move, backward?: boolean, search?: string): void;
  /** How the last move is going, if there is anything to say. */
  status: string;
}

const NOTHING: Record<Move, string> = {
  into: "step",
  over: "step of this call",
  out: "end of this call",
  search: "match",
  exception: "exception",
};

/** Selects a step, and stays on the page if it is there. */
export function selection(seq: number, page: TracePage | undefined): Params {
  const isOnPage = page !== undefined && seq >= page.first && seq <= page.last;
  return { step: seq, from: isOnPage ? page.first : undefined, before: undefined };
}

/** `scope` is the thread and filter. Moves wait for each other, so that a held key loses none. */
export function useStepper(scope: Params, page: TracePage | undefined): Stepper {
  const load = useViewLoader();
  const { step } = useRoute().params;
  const [status, setStatus] = useState("");
  const latest = useRef({ scope, page, step });
  latest.current = { scope, page, step };
  const queue = useRef(Promise.resolve());
  const abort = useRef(new AbortController());
  useEffect(() => () => abort.current.abort(), []);

  const run = async (move: Move, backward: boolean, search: string | undefined): Promise<void> => {
    const { signal } = abort.current;
    const now = latest.current;
    // With nothing selected, start from what is on screen.
    const resume = now.step === undefined ? (backward ? now.page?.last : now.page?.first) : undefined;
    const request = { ...now.scope, step: now.step, move, backward, search };
    let result = await load("trace-move", { ...request, resume }, signal);
    while (result.resume !== null) {
      setStatus(`Searching… at step ${result.resume}`);
      result = await load("trace-move", { ...request, resume: result.resume }, signal);
    }
    if (signal.aborted) return;
    if (result.seq === null)
      return setStatus(`No ${backward ? "earlier" : "later"} ${NOTHING[move]} in the trace`);
    setStatus("");
    latest.current.step = String(result.seq);
    const target = result.visible
      ? selection(result.seq, now.page)
      : { ...NO_FILTER, ...selection(result.seq, undefined) };
    // Back returns to before a jump, without retracing every single step.
    setParams(target, {
      replace: result.visible && (move === "into" || move === "over") && now.step !== undefined,
    });
  };
  return {
    status,
    move(move, backward = false, search) {
      queue.current = queue.current
        .then(() => run(move, backward, search))
        .catch((error: Error) => setStatus(error.message));
    },
  };
}
