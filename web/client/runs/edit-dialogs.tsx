import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { messageOf } from "../../../lib/model/errors";
import { formatCommand, plural } from "../../../lib/model/format";
import { type Run, shortId } from "../../../lib/model/run";
import { Toggle } from "../components/controls";
import { Dialog } from "../components/dialog";
import { useSource } from "../data/source";

const RUNS_NAMED = 8;
const REASONS_SHOWN = 3;

export interface EditOutcome {
  text: string;
  /** Whether every run was changed. */
  isWhole: boolean;
}

export interface EditProps {
  runs: Run[];
  /** Called when the work stops, which can be after the dialog has closed. */
  onOutcome(outcome: EditOutcome): void;
  onClose(): void;
}

interface Batch {
  /** The runs that are not changed yet. */
  left: Run[];
  /** Goes on past a run that is refused, and rejects at the end with the reasons. */
  apply(change: (run: Run) => Promise<void> | undefined, cancelled: AbortSignal): Promise<void>;
}

function subjectOf(runs: Run[]): string {
  return runs.length === 1 ? `run ${shortId(runs[0].id)}` : plural(runs.length, "run");
}

function useBatch({ runs, onOutcome }: EditProps, verb: string): Batch {
  const [left, setLeft] = useState(runs);
  const apply: Batch["apply"] = async (change, cancelled) => {
    let remaining = left;
    const reasons = new Set<string>();
    for (const run of left) {
      if (cancelled.aborted) break;
      try {
        await change(run);
        remaining = remaining.filter((other) => other !== run);
        if (remaining.length > 0) setLeft(remaining);
      } catch (error) {
        reasons.add(messageOf(error));
      }
    }
    const isWhole = remaining.length === 0;
    const part = `${verb} ${runs.length - remaining.length} of ${plural(runs.length, "run")}.`;
    onOutcome({ isWhole, text: isWhole ? `${verb} ${subjectOf(runs)}.` : part });
    if (reasons.size === 0) return;
    const more = reasons.size > REASONS_SHOWN ? [`And ${reasons.size - REASONS_SHOWN} more.`] : [];
    const told = [...(runs.length > 1 ? [part] : []), ...[...reasons].slice(0, REASONS_SHOWN), ...more];
    throw new Error(told.join("\n"));
  };
  return { left, apply };
}

export function RelabelDialog(props: EditProps): VNode {
  const { editor } = useSource();
  const { left, apply } = useBatch(props, "Labelled");
  return (
    <Dialog
      title={`Label ${subjectOf(left)}`}
      action="Save"
      onConfirm={(form, cancelled) =>
        apply((run) => editor?.relabel(run.id, String(form.get("label"))), cancelled)
      }
      onClose={props.onClose}
    >
      <input name="label" aria-label="Label" autocomplete="off" defaultValue={props.runs[0].label ?? ""} />
      <p class="muted">Runs with the same label are compared as one group. Leave it empty for no label.</p>
    </Dialog>
  );
}

export function DeleteDialog(props: EditProps): VNode {
  const { editor } = useSource();
  const { left, apply } = useBatch(props, "Deleted");
  const [force, setForce] = useState(false);
  const running = left.filter(({ status }) => status === "running");
  return (
    <Dialog
      title={`Delete ${subjectOf(left)}?`}
      action="Delete"
      danger
      onConfirm={(_form, cancelled) => apply((run) => editor?.delete(run.id, force), cancelled)}
      onClose={props.onClose}
    >
      <ul class="doomed mono">
        {left.slice(0, RUNS_NAMED).map((run) => (
          <li>
            <span class="muted">{shortId(run.id)}</span> {run.label ?? formatCommand(run.command)}
          </li>
        ))}
        {left.length > RUNS_NAMED && <li>and {left.length - RUNS_NAMED} more</li>}
      </ul>
      {running.length > 0 && (
        <Toggle checked={force} onChange={setForce}>
          Delete {subjectOf(running)} even if still being recorded
        </Toggle>
      )}
      <p>This cannot be undone.</p>
    </Dialog>
  );
}
