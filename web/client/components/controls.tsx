import type { ComponentChildren, VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { formatCount } from "../../../lib/model/format";
import { useKeys } from "../shell/hooks";
import { type Params, setParams, useRoute } from "../shell/route";

const TYPING_PAUSE_MS = 150;

export interface SearchBoxProps {
  /** Both its accessible name and its placeholder. */
  label: string;
  /** The URL's parameter that holds its text. It is set when typing pauses. */
  param: string;
  /** What a new text also sets, such as the page of a list. */
  resets?: Params;
  onEnter?(value: string, event: KeyboardEvent): void;
}

/** The key `/` moves to it, and Escape clears it. Back undoes a whole word at a time. */
export function SearchBox({ label, param, resets, onEnter }: SearchBoxProps): VNode {
  const value = useRoute().params[param] ?? "";
  const word = useRef({ text: "" });
  const input = useRef<HTMLInputElement>(null);
  const timer = useRef<number | undefined>(undefined);
  // What is typed but not yet reported; otherwise the box shows `value`, so that Back changes it.
  const [draft, setDraft] = useState<string | null>(null);
  const report = (text: string): void => {
    clearTimeout(timer.current);
    const before = word.current.text;
    const goesOn = text !== "" && before !== "" && (text.startsWith(before) || before.startsWith(text));
    if (goesOn) word.current.text = text;
    else word.current = { text };
    setParams({ ...resets, [param]: text }, { gesture: word.current });
    setDraft(null);
  };
  useEffect(() => () => clearTimeout(timer.current), []);
  useKeys({ "/": () => input.current?.select() });
  return (
    <input
      ref={input}
      class="search"
      type="search"
      aria-label={label}
      placeholder={label}
      spellcheck={false}
      value={draft ?? value}
      onInput={({ currentTarget: { value: text } }) => {
        setDraft(text);
        clearTimeout(timer.current);
        timer.current = window.setTimeout(() => report(text), TYPING_PAUSE_MS);
      }}
      onFocus={() => (word.current = { text: "" })}
      onKeyDown={(event) => {
        if (event.key !== "Enter") return;
        const text = event.currentTarget.value;
        report(text);
        word.current = { text: "" };
        onEnter?.(text.trim(), event);
      }}
    />
  );
}

export interface ChoiceProps<Value extends string> {
  label: string;
  value: Value;
  options: readonly { value: Value; label: string }[];
  onChange(value: Value): void;
}

/** A few choices, side by side. */
export function Segmented<Value extends string>(props: ChoiceProps<Value>): VNode {
  return (
    <div class="segmented" role="group" aria-label={props.label}>
      {props.options.map(({ value, label }) => (
        <button type="button" aria-pressed={value === props.value} onClick={() => props.onChange(value)}>
          {label}
        </button>
      ))}
    </div>
  );
}

export function Select<Value extends string>(props: ChoiceProps<Value>): VNode {
  return (
    <label class="field">
      {props.label}
      <select value={props.value} onChange={(event) => props.onChange(event.currentTarget.value as Value)}>
        {props.options.map(({ value, label }) => (
          <option value={value}>{label}</option>
        ))}
      </select>
    </label>
  );
}

export interface ToggleProps {
  checked: boolean;
  onChange(checked: boolean): void;
  children: ComponentChildren;
}

export function Toggle({ checked, onChange, children }: ToggleProps): VNode {
  return (
    <label class="field">
      <input type="checkbox" checked={checked} onChange={(event) => onChange(event.currentTarget.checked)} />
      {children}
    </label>
  );
}

/** Shows a parameter that narrows the page, and drops it when pressed. */
export function Chip({
  param,
  label,
  resets,
}: {
  param: string;
  label: string;
  resets?: Params;
}): VNode | null {
  const value = useRoute().params[param];
  if (!value) return null;
  return (
    <button
      type="button"
      class="chip"
      title="Show all"
      onClick={() => setParams({ ...resets, [param]: undefined })}
    >
      <span class="chip-text">
        {label}: {value}
      </span>
      <span aria-hidden="true"> ×</span>
    </button>
  );
}

export interface PagerProps {
  /** What is paged, in the plural: "runs". */
  of: string;
  offset: number;
  size: number;
  total: number;
  onChange(offset: number): void;
}

/** Nothing, where one page holds everything. */
export function Pager({ of, offset, size, total, onChange }: PagerProps): VNode | null {
  if (offset === 0 && total <= size) return null;
  const end = Math.min(offset + size, total);
  return (
    <div class="pager" role="group" aria-label={`Pages of ${of}`}>
      <span class="muted">
        {offset < total ? `${formatCount(offset + 1)}–${formatCount(end)}` : "None"} of {formatCount(total)}{" "}
        {of}
      </span>
      <button
        type="button"
        disabled={offset === 0}
        onClick={() => onChange(Math.max(Math.min(offset, total) - size, 0))}
      >
        Previous
      </button>
      <button type="button" disabled={end >= total} onClick={() => onChange(offset + size)}>
        Next
      </button>
    </div>
  );
}
