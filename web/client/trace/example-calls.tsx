import type { VNode } from "preact";
import { formatDuration } from "../../../lib/model/format";
import type { FunctionInfo } from "../../../lib/model/function";
import type { FunctionIndex } from "../../../lib/model/units";
import type { ExampleCall } from "../../../lib/query/trace/examples";
import { SourceLink, useRunHref } from "../components/links";
import { Empty, Loaded, Panel } from "../components/states";
import { useRun } from "../data/run";
import { useTraceIsCut } from "../data/source";
import { useView } from "../data/use-view";
import { useSelection } from "../shell/route";
import { Result, Variables } from "./values";
import "./trace.css";

/** The Function page's panel of real calls. */
export function ExampleCalls({ fn, info }: { fn: FunctionIndex; info: FunctionInfo }): VNode | null {
  const isTraced = useRun().threads.some(({ traceEvents }) => traceEvents > 0) && info.counted;
  const { thread: selected } = useSelection();
  const view = useView("trace-examples", isTraced ? { fn, thread: selected } : null);
  const isCut = useTraceIsCut();
  const href = useRunHref();
  if (!isTraced) return null;
  const thread = view.data?.at(0)?.start.thread;
  const all = thread && <a href={href("trace", { thread, fn, calls: true })}>All traced calls</a>;
  return (
    <Panel title="Example calls" actions={all} flush>
      <Loaded view={view}>
        {(examples) =>
          examples.length === 0 ? (
            isCut ? (
              <Empty title="The part of the trace in this report holds no call of this function">
                The trace was cut to fit. <code>smiley server</code> shows the rest.
              </Empty>
            ) : (
              <Empty
                title={`The trace holds no call of this function${selected ? ` in thread ${selected}` : ""}`}
              />
            )
          ) : (
            <Examples examples={examples} />
          )
        }
      </Loaded>
    </Panel>
  );
}

function Examples({ examples }: { examples: ExampleCall[] }): VNode {
  const href = useRunHref();
  return (
    <table class="table trace-examples" aria-label="Example calls">
      <thead>
        <tr>
          <th scope="col">Call</th>
          <th scope="col">From</th>
          <th scope="col">Arguments</th>
          <th scope="col">Result</th>
          <th
            scope="col"
            class="numeric trace-took"
            title="From the call to its end, with its waits and the cost of tracing it."
          >
            Took, traced
          </th>
        </tr>
      </thead>
      <tbody>
        {examples.map(({ start, end, caller }) => (
          <tr>
            <td>
              <a href={href("trace", { thread: start.thread, call: start.seq, step: start.seq })}>
                #{start.seq}
              </a>
            </td>
            <td>
              {caller ? (
                <>
                  <div class="mono trace-caller" title={caller.name}>
                    {caller.name}
                  </div>
                  <SourceLink file={caller.file} line={caller.line} />
                </>
              ) : (
                <span class="muted">not in the trace</span>
              )}
            </td>
            <td>
              {Object.keys(start.values ?? {}).length > 0 ? (
                <Variables step={start} />
              ) : (
                <span class="muted">none</span>
              )}
            </td>
            <td>
              {end === null && <span class="muted">not in the trace</span>}
              {end?.event === "exception" && <span class="badge badge-bad">throws</span>}
              {end && <Result step={end} />}
            </td>
            <td class="numeric">{end && formatDuration(end.timeMs - start.timeMs)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}
