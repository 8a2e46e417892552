import type { VNode } from "preact";
import { formatDuration } from "../../../lib/model/format";
import { useRun } from "../data/run";
import { type Params, setParams, useSelection } from "../shell/route";
import { Chip, Select } from "./controls";

/** The URL has milliseconds, or a time that already carries its unit. */
function formatTime(text: string | undefined): string | undefined {
  const ms = Number(text);
  if (Number.isNaN(ms)) return text;
  return ms < 1000 ? formatDuration(ms) : `${(ms / 1000).toFixed(3)} s`;
}

export function ThreadPicker({ resets }: { resets?: Params }): VNode | null {
  const { threads } = useRun();
  const { thread } = useSelection();
  if (threads.length <= 1 && !thread) return null;
  const options = threads.map(({ id, name }) => ({ value: id, label: `${id} (${name})` }));
  return (
    <Select
      label="Thread"
      value={thread ?? ""}
      options={[{ value: "", label: `All ${threads.length}` }, ...options]}
      onChange={(id) => setParams({ ...resets, thread: id })}
    />
  );
}

/** For a toolbar: picks the thread, and shows and clears the route and time range. A change also sets `resets`. */
export function SelectionControls({ resets }: { resets?: Params }): VNode {
  const { since, until } = useSelection();
  return (
    <>
      <ThreadPicker resets={resets} />
      <Chip param="route" label="Route" resets={resets} />
      {(since || until) && (
        <button
          type="button"
          class="chip"
          title="Show the whole run"
          onClick={() => setParams({ ...resets, since: undefined, until: undefined })}
        >
          {formatTime(since) ?? "Start"} to {formatTime(until) ?? "the end"}
          <span aria-hidden="true"> ×</span>
        </button>
      )}
    </>
  );
}
