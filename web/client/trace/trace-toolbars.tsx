import type { VNode } from "preact";
import { formatLocation } from "../../../lib/model/format";
import type { Move } from "../../../lib/query/trace/moves";
import type { TraceOutline } from "../../../lib/query/views/trace";
import { SearchBox, Select, Toggle } from "../components/controls";
import { KeyList } from "../components/key-list";
import { useRun } from "../data/run";
import { useKeys } from "../shell/hooks";
import { type Params, setParams, useRoute } from "../shell/route";
import { NO_FILTER, NO_POSITION, type Stepper } from "./use-stepper";

interface MoveButton {
  label: string;
  help: string;
  move: Move;
  backward: boolean;
  key: string;
  keyName: string;
}

const BUTTONS: MoveButton[] = [
  {
    label: "Back out",
    help: "To the start of this call",
    move: "out",
    backward: true,
    key: "O",
    keyName: "Shift+O",
  },
  {
    label: "Back over",
    help: "To the previous step of this call",
    move: "over",
    backward: true,
    key: "ArrowLeft",
    keyName: "←",
  },
  { label: "Back", help: "To the previous step", move: "into", backward: true, key: "ArrowUp", keyName: "↑" },
  { label: "Into", help: "To the next step", move: "into", backward: false, key: "ArrowDown", keyName: "↓" },
  {
    label: "Over",
    help: "To the next step of this call",
    move: "over",
    backward: false,
    key: "ArrowRight",
    keyName: "→",
  },
  { label: "Out", help: "To the end of this call", move: "out", backward: false, key: "o", keyName: "O" },
];

const KEYS = [
  ...BUTTONS.map(({ keyName, help }) => [keyName, help] as const),
  ["E, Shift+E", "Next and previous exception"],
  ["/", "Find a value"],
  ["N, Shift+N", "Next and previous match"],
] as const;

const NAMED = "named";

/** All the values there are, and the chosen one even if it is not among them. */
function choices(
  all: string,
  values: string[],
  chosen: string | undefined,
): { value: string; label: string }[] {
  const sorted = [...new Set([...values, chosen ?? ""])].filter(Boolean).toSorted();
  return [{ value: "", label: all }, ...sorted.map((value) => ({ value, label: value }))];
}

/** One for each function, with its place where it has namesakes. */
function functionChoices(functions: TraceOutline["functions"]): { value: string; label: string }[] {
  const counts = new Map<string, number>();
  const listed = new Map(functions.flatMap((each) => (each.fn === null ? [] : [[each.fn, each]])));
  for (const { name } of listed.values()) counts.set(name, (counts.get(name) ?? 0) + 1);
  return Array.from(listed, ([fn, each]) => ({
    value: String(fn),
    label: counts.get(each.name) === 1 ? each.name : `${each.name} (${formatLocation(each)})`,
  })).sort((a, b) => a.label.localeCompare(b.label));
}

export function FilterBar({ outline }: { outline: TraceOutline }): VNode {
  const { params } = useRoute();
  const threads = useRun().threads.filter(({ id, traceEvents }) => traceEvents > 0 || id === outline.thread);
  const narrow = (filter: Params): void => setParams({ ...NO_POSITION, ...filter });
  const inFile = outline.functions.filter(({ file }) => !params.file || file === params.file);
  const functions = functionChoices(inFile);
  // A link may name a function that has no steps here, or give a name that several share.
  const chosen = params.fn ?? (params.function ? NAMED : "");
  const isListed = chosen === "" || functions.some(({ value }) => value === chosen);
  const unlisted = isListed ? [] : [{ value: chosen, label: params.function ?? "One without steps here" }];
  return (
    <div class="toolbar">
      {threads.length > 1 && (
        <Select
          label="Thread"
          value={outline.thread}
          options={threads.map(({ id, name }) => ({ value: id, label: `${id} (${name})` }))}
          onChange={(thread) => narrow({ ...NO_FILTER, thread })}
        />
      )}
      <Select
        label="File"
        value={params.file ?? ""}
        options={choices(
          "All",
          outline.functions.map(({ file }) => file),
          params.file,
        )}
        onChange={(file) => narrow({ file, fn: undefined, function: undefined })}
      />
      <Select
        label="Function"
        value={chosen}
        options={[{ value: "", label: "All" }, ...unlisted, ...functions]}
        onChange={(fn) => narrow({ fn, function: undefined })}
      />
      <Toggle checked={params.calls === "1"} onChange={(calls) => narrow({ calls, step: params.step })}>
        Calls only
      </Toggle>
      {params.call && (
        <button
          type="button"
          class="chip"
          title="Show all calls"
          onClick={() => narrow({ call: undefined, step: params.step })}
        >
          Following call #{params.call}
          <span aria-hidden="true"> ×</span>
        </button>
      )}
    </div>
  );
}

export function StepBar({ stepper }: { stepper: Stepper }): VNode {
  const { search } = useRoute().params;
  const find = (backward: boolean, text = search): void => {
    if (text?.trim()) stepper.move("search", backward, text.trim());
  };
  useKeys({
    ...Object.fromEntries(
      BUTTONS.map(({ key, move, backward }) => [key, () => stepper.move(move, backward)]),
    ),
    e: () => stepper.move("exception"),
    E: () => stepper.move("exception", true),
    n: () => find(false),
    N: () => find(true),
  });
  return (
    <div class="toolbar">
      <div class="trace-moves" role="group" aria-label="Step">
        {BUTTONS.map(({ label, help, move, backward, keyName }) => (
          <button type="button" title={`${help} (${keyName})`} onClick={() => stepper.move(move, backward)}>
            {label}
          </button>
        ))}
      </div>
      <button type="button" title="E; Shift+E for the previous one" onClick={() => stepper.move("exception")}>
        Next exception
      </button>
      <div class="trace-find">
        <SearchBox
          label="Find a value"
          param="search"
          onEnter={(text, event) => find(event.shiftKey, text)}
        />
        <button
          type="button"
          title="Enter or N; with Shift for the previous one"
          disabled={!search}
          onClick={() => find(false)}
        >
          Find next
        </button>
      </div>
      <span class="muted" role="status">
        {stepper.status}
      </span>
      <div class="push-right">
        <KeyList keys={KEYS} />
      </div>
    </div>
  );
}
