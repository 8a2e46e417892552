import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Span } from "../../../lib/analysis/flame/types";
import type { Microseconds } from "../../../lib/model/units";
import { parseInput } from "../../../lib/query/input";
import { SELECTION } from "../../../lib/query/selection";
import { type Params, setParams, useSelection } from "../shell/route";

type Bounds = { since?: string; until?: string };

function timeText(time: Microseconds): string {
  return time >= 1e6 ? `${time / 1e6}s` : `${time / 1e3}ms`;
}

export function rangeParams(span: Span | null): Params {
  return { since: span && timeText(span.from), until: span && timeText(span.to) };
}

/** A drag is only as exact as a pixel, so its ends get no more digits than that. */
export function roundedRange({ from, to }: Span, extent: Span): Span {
  const step = 10 ** Math.max(0, Math.floor(Math.log10((extent.to - extent.from) / 1000)));
  return { from: Math.floor(from / step) * step, to: Math.ceil(to / step) * step };
}

/** Null where the text is no range. An open end is the run's. */
function spanFrom(bounds: Bounds, end: Microseconds): Span | null {
  try {
    const { since = 0, until = Infinity } = parseInput(SELECTION, bounds);
    return since < until ? { from: Math.min(since * 1000, end), to: Math.min(until * 1000, end) } : null;
  } catch {
    return null;
  }
}

export function selectedSpan(bounds: Bounds, extent: Span): Span | null {
  return bounds.since || bounds.until ? spanFrom(bounds, extent.to) : null;
}

function TimeField({ name, label, open }: { name: keyof Bounds; label: string; open: string }): JSX.Element {
  const selection = useSelection();
  const input = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => {
    input.current!.value = selection[name] ?? "";
    input.current!.setCustomValidity("");
  }, [selection, name]);
  return (
    <label class="field">
      {label}
      <input
        ref={input}
        class="time-field"
        type="text"
        placeholder={open}
        onInput={({ currentTarget }) => currentTarget.setCustomValidity("")}
        onChange={({ currentTarget }) => {
          const bounds = { ...selection, [name]: currentTarget.value.trim() };
          if (spanFrom(bounds, Infinity)) return setParams(bounds);
          currentTarget.setCustomValidity("Give a time such as 250ms or 2s, with From before To.");
          currentTarget.reportValidity();
        }}
      />
    </label>
  );
}

/** The keyboard's way to choose a range. */
export function RangeFields(): JSX.Element {
  return (
    <>
      <TimeField name="since" label="From" open="start" />
      <TimeField name="until" label="To" open="end" />
    </>
  );
}
