import type { JSX } from "preact";
import { ownerPaint } from "../../../lib/analysis/flame/colors";
import { formatTime } from "../../../lib/analysis/flame/describe";
import { displayName } from "../../../lib/model/function";
import { SHORTEST_BLOCK } from "../../../lib/model/turns";
import { LANES_ON_A_PAGE, type Timeline } from "../../../lib/query/timeline";
import { Legend } from "../charts/legend";
import { NoSamples } from "../charts/no-samples";
import { Pager } from "../components/controls";
import { useRunHref } from "../components/links";
import { SelectionControls } from "../components/selection";
import { Loaded, Panel } from "../components/states";
import { useRun } from "../data/run";
import { useView } from "../data/use-view";
import { MemoryStrips } from "../memory/strips";
import { hrefWith, setParams, useRoute } from "../shell/route";
import { token, useTheme } from "../shell/theme";
import { Lanes } from "./lanes";
import { RangeFields, rangeParams } from "./time-range";

/** From this share on, a stretch's mark is visibly longer than its figure. */
const NOTICEABLE = 0.1;

function Stretches({ blocks }: Timeline): JSX.Element {
  const href = useRunHref();
  const manyThreads = useRun().threads.length > 1;
  if (blocks.length === 0)
    return <p class="muted">No event loop was seen blocked for {SHORTEST_BLOCK / 1000} ms or more.</p>;
  return (
    <div>
      <h3>Longest stretches with the event loop blocked</h3>
      <ol class="stretches">
        {blocks.map((stretch) => {
          const narrowed = {
            ...rangeParams(stretch),
            thread: manyThreads && stretch.thread,
            lanes: undefined,
          };
          const recorder = stretch.to - stretch.from - stretch.blocked;
          return (
            <li>
              <span>
                <a href={hrefWith(narrowed)} title="Select this time range">
                  <b>{formatTime(stretch.blocked)}</b>{" "}
                  {stretch.state === "startup" ? "at startup" : `at ${formatTime(stretch.from)}`}
                </a>
                <a href={href("flame", narrowed)}>Flame</a>
              </span>
              <span class="muted" title={displayName(stretch.info)}>
                {manyThreads && `${stretch.thread}: `}
                {formatTime(stretch.fnTime)} in{" "}
                <a class="function-link" href={href("function", { ...narrowed, fn: stretch.fn })}>
                  {displayName(stretch.info)}
                </a>
              </span>
              {recorder > stretch.blocked * NOTICEABLE && (
                <span class="muted">Plus {formatTime(recorder)} of (smiley)</span>
              )}
            </li>
          );
        })}
      </ol>
      {blocks.some(({ state }) => state === "unwatched") && (
        <p class="muted stretches-note">
          The loop's turns were not recorded here, so a stretch may be several turns with no wait between
          them.
        </p>
      )}
    </div>
  );
}

export function TimelinePanel(): JSX.Element {
  const { thread, lanes } = useRoute().params;
  const offset = thread ? 0 : Number(lanes) || 0;
  const view = useView("timeline", { thread, offset });
  const memory = useView("memory-timeline", { thread });
  const dark = useTheme() === "dark";
  const actions = (
    <>
      <span class="range-hint">Drag to select a time range</span>
      <RangeFields />
      <SelectionControls />
    </>
  );
  return (
    <Panel title="Timeline" actions={actions}>
      <Loaded view={view}>
        {(timeline) =>
          timeline.lanes.length === 0 ? (
            <NoSamples />
          ) : (
            <div class="stack timeline">
              <Lanes timeline={timeline} dark={dark} />
              <Legend
                dark={dark}
                entries={[
                  ...timeline.series.map((owner) => ({ label: owner.name, ...ownerPaint(owner) })),
                  { label: "event loop blocked", color: token("--bad") },
                ]}
              />
              {memory.data && <MemoryStrips timeline={memory.data} heights={{ heap: 50, rss: 38 }} />}
              <Pager
                of="threads"
                offset={offset}
                size={LANES_ON_A_PAGE}
                total={timeline.total}
                onChange={(next) => setParams({ lanes: next || undefined })}
              />
              <Stretches {...timeline} />
            </div>
          )
        }
      </Loaded>
    </Panel>
  );
}
