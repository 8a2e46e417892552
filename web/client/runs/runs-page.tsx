import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { formatCommand, formatDuration, plural } from "../../../lib/model/format";
import { type Run, shortId } from "../../../lib/model/run";
import { Chip, Pager, SearchBox } from "../components/controls";
import { Commit, Outcome, Started } from "../components/run-facts";
import { Empty, Loaded, Notice } from "../components/states";
import { type Column, Table } from "../components/table";
import { usePolling, useView } from "../data/use-view";
import { useTitle } from "../shell/hooks";
import { hrefWith, pageHref, runHref, setParams, useRoute } from "../shell/route";
import { DeleteDialog, type EditOutcome, RelabelDialog } from "./edit-dialogs";
import { ImportButton, ImportStatus, useImporter } from "./importer";
import { baseFirst } from "./sides";
import "./runs.css";

const PAGE_SIZE = 50;
const LIVE_UPDATE_MS = 1500;

interface Edit {
  kind: "relabel" | "delete";
  runs: Run[];
}

export function RunsPage(): VNode {
  const { search, label, offset, pick } = useRoute().params;
  const view = useView("runs", { search, label, offset, pick, limit: PAGE_SIZE });
  const importer = useImporter(view.reload);
  const [edit, setEdit] = useState<Edit | null>(null);
  const picks = pick?.split(",") ?? [];
  const setPicks = (ids: string[]): void => setParams({ pick: ids.join() }, { replace: true });
  const [outcome, setOutcome] = useState<EditOutcome | null>(null);
  const onOutcome = (ended: EditOutcome): void => {
    setOutcome(ended);
    view.reload();
  };
  const editing = edit && { runs: edit.runs, onOutcome, onClose: () => setEdit(null) };
  usePolling(view, LIVE_UPDATE_MS);
  useTitle("Runs");
  return (
    <>
      <div class="toolbar">
        <h1>Runs</h1>
        <SearchBox
          label="Search label, command, commit or id"
          param="search"
          resets={{ offset: undefined }}
        />
        <Chip param="label" label="Label" resets={{ offset: undefined }} />
        <span class="push-right" />
        <ImportButton importer={importer} />
      </div>
      <ImportStatus importer={importer} />
      {outcome && (
        <div class="edit-outcome" role="status">
          <Notice kind={outcome.isWhole ? "info" : "warning"}>
            {outcome.text}
            <button type="button" onClick={() => setOutcome(null)}>
              Dismiss
            </button>
          </Notice>
        </div>
      )}
      <Loaded view={view}>
        {({ runs, total, picked }) =>
          total === 0 ? (
            <NoRuns filtered={Boolean(search || label)} />
          ) : (
            <div class="panel runs">
              <PickBar
                total={total}
                picked={baseFirst(picked)}
                onEdit={setEdit}
                onClear={() => setPicks([])}
              />
              <div class="panel-flush">
                <Table
                  label="Runs"
                  columns={columnsFor(runs, picks, setPicks, setEdit)}
                  rows={runs}
                  rowKey={(run) => run.id}
                  rowClass={(run) => (picks.includes(run.id) ? "selected" : undefined)}
                />
                <Pager
                  of="runs"
                  offset={Number(offset ?? 0)}
                  size={PAGE_SIZE}
                  total={total}
                  onChange={(to) => setParams({ offset: to || undefined })}
                />
              </div>
            </div>
          )
        }
      </Loaded>
      {editing && (edit.kind === "relabel" ? <RelabelDialog {...editing} /> : <DeleteDialog {...editing} />)}
    </>
  );
}

function NoRuns({ filtered }: { filtered: boolean }): VNode {
  return (
    <div class="panel">
      {filtered ? (
        <Empty title="No run matches.">
          <a href={pageHref("runs")}>Show all runs</a>
        </Empty>
      ) : (
        <Empty title="No runs yet.">
          Record one with <code>smiley run app.js</code> and it appears here. Or drop a profile on this page:
          .cpuprofile, pprof, speedscope, folded stacks or a smiley export.
        </Empty>
      )}
    </div>
  );
}

interface PickBarProps {
  total: number;
  /** The base of a comparison first. */
  picked: Run[];
  onEdit(edit: Edit): void;
  onClear(): void;
}

function PickBar({ total, picked, onEdit, onClear }: PickBarProps): VNode {
  if (picked.length === 0)
    return (
      <div class="panel-head muted">{plural(total, "run")}. Tick two to compare them, or their labels.</div>
    );
  const labels = [...new Set(picked.map((run) => run.label))];
  const byLabel = labels.length === 2 && !labels.includes(null);
  return (
    <div class="panel-head picking">
      <div class="toolbar pick-bar">
        <span>
          {picked.length} ticked{picked.length === 1 && ". Tick another to compare."}
        </span>
        {byLabel && (
          <a
            class="button primary"
            href={pageHref("compare", { base: labels[0], head: labels[1] })}
            title={`All runs of each label: ${labels.join(" → ")}`}
          >
            <span>Compare labels {labels.join(" → ")}</span>
          </a>
        )}
        {picked.length === 2 && (
          <a
            class={byLabel ? "button" : "button primary"}
            href={pageHref("compare", { base: picked[0].id, head: picked[1].id })}
          >
            Compare these two runs
          </a>
        )}
      </div>
      <div class="toolbar pick-bar">
        <button type="button" onClick={() => onEdit({ kind: "relabel", runs: picked })}>
          Label…
        </button>
        <button type="button" onClick={() => onEdit({ kind: "delete", runs: picked })}>
          Delete…
        </button>
        <button type="button" onClick={onClear}>
          Untick all
        </button>
      </div>
    </div>
  );
}

function durationOf(run: Run): string {
  const ms = run.status === "running" ? Date.now() - Date.parse(run.startedAt) : run.durationMs;
  return ms === null || ms < 0 ? "" : formatDuration(ms);
}

/** The end of a long path is what tells imported files apart, and the column would cut that off. */
function titleOf({ id, status, command }: Run): string {
  const file = status === "imported" && command.at(-1)?.split(/[\\/]/).at(-1);
  return file || formatCommand(command) || shortId(id);
}

function columnsFor(
  runs: Run[],
  picks: string[],
  setPicks: (ids: string[]) => void,
  edit: (edit: Edit) => void,
): Column<Run>[] {
  const manyHosts = new Set(runs.flatMap(({ host }) => host ?? [])).size > 1;
  const action = (run: Run, kind: Edit["kind"], text: string): VNode => (
    <button
      type="button"
      class="quiet"
      aria-label={`${text} run ${shortId(run.id)}`}
      onClick={() => edit({ kind, runs: [run] })}
    >
      {text}
    </button>
  );
  return [
    {
      title: "Ticked",
      untitled: true,
      width: "38px",
      cell: (run) => (
        <input
          type="checkbox"
          aria-label={`Tick run ${shortId(run.id)}`}
          checked={picks.includes(run.id)}
          onChange={() =>
            setPicks(picks.includes(run.id) ? picks.filter((id) => id !== run.id) : [...picks, run.id])
          }
        />
      ),
    },
    { title: "Outcome", width: "104px", cell: (run) => <Outcome run={run} brief /> },
    {
      title: "Command",
      cell: (run) => (
        <>
          <a class="mono" href={runHref(run.id)} title={formatCommand(run.command)}>
            {titleOf(run)}
          </a>
          <p class="muted run-remarks">
            <span class="mono">{shortId(run.id)}</span>
            {run.status !== "imported" && <span>{run.mode}</span>}
            {manyHosts && run.host !== null && <span>on {run.host}</span>}
            {run.error && (
              <span class="run-error" title={run.error.message}>
                {run.error.message}
              </span>
            )}
          </p>
        </>
      ),
    },
    {
      title: "Label",
      width: "12%",
      cell: ({ label }) =>
        label && (
          <a
            class="label-link"
            href={hrefWith({ label, offset: undefined })}
            title={`Only runs labelled ${label}`}
          >
            {label}
          </a>
        ),
    },
    { title: "Duration", numeric: true, width: "76px", cell: durationOf },
    { title: "Commit", width: "96px", cell: (run) => <Commit run={run} /> },
    { title: "Started", width: "132px", cell: (run) => <Started run={run} /> },
    {
      title: "Actions",
      untitled: true,
      width: "126px",
      cell: (run) => [action(run, "relabel", "Label"), action(run, "delete", "Delete")],
    },
  ];
}
