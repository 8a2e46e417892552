import type { VNode } from "preact";
import { formatCommand, plural } from "../../../lib/model/format";
import { shortId } from "../../../lib/model/run";
import type { CompareChoices } from "../../../lib/query/views/compare";

interface Props {
  label: string;
  /** Any reference to runs, as the URL has it. */
  value: string | undefined;
  choices: CompareChoices;
  onChange(value: string): void;
}

const LONGEST_OPTION = 70;

/** The end is what tells `NAME-base` from `NAME-head`. */
function shortened(text: string): string {
  const half = LONGEST_OPTION / 2;
  return text.length > LONGEST_OPTION ? `${text.slice(0, half)}…${text.slice(-half)}` : text;
}

export function SidePicker({ label, value = "", choices: { labels, runs }, onChange }: Props): VNode {
  const listed = labels.some((each) => each.label === value) || runs.some(({ id }) => id === value);
  return (
    <label class="field compare-picker">
      {label}
      <select value={value} title={value} onChange={(event) => onChange(event.currentTarget.value)}>
        {!listed && <option value={value}>{value || "Choose a label or a run"}</option>}
        {labels.length > 0 && (
          <optgroup label="Labels">
            {labels.map((each) => (
              <option value={each.label} title={each.label}>
                {shortened(each.label)} ({plural(each.runs, "run")})
              </option>
            ))}
          </optgroup>
        )}
        <optgroup label="Single runs">
          {runs.map((run) => (
            <option value={run.id}>
              {shortId(run.id)} {shortened(run.label ?? formatCommand(run.command))}
            </option>
          ))}
        </optgroup>
      </select>
    </label>
  );
}
