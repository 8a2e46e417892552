import type { VNode } from "preact";
import { type Split, splitText } from "../../../lib/query/request-wording";
import { REQUEST_STATES } from "../../../lib/query/slow-requests";

const MEANINGS = {
  running: "Its own code ran.",
  waiting: "It waited for the network, a timer, a file or the thread pool.",
  blocked: "It could have gone on, but other work held the event loop. This is an upper bound.",
};

/** `longest` fills the width. */
export function SplitBar({ split, longest }: { split: Split; longest: number }): VNode {
  return (
    <span class="split-bar" role="img" aria-label={splitText(split)} title={splitText(split)}>
      {REQUEST_STATES.map((state) => (
        <span class={`state-${state}`} style={{ width: `${(split[`${state}Ms`] / longest) * 100 || 0}%` }} />
      ))}
    </span>
  );
}

export function StateLegend(): VNode {
  return (
    <span class="state-legend muted">
      {REQUEST_STATES.map((state) => (
        <span title={MEANINGS[state]}>
          <span class={`dot state-${state}`} />
          {state}
        </span>
      ))}
    </span>
  );
}
