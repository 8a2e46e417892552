import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import {
  formatGauge,
  gaugeSentences,
  headline,
  isChange,
  overallDetails,
} from "../../../lib/analysis/compare/wording";
import { formatCount, formatLocation } from "../../../lib/model/format";
import { UNITS } from "../../../lib/model/measure";
import { findingText, findingsTitle, groupText } from "../../../lib/query/compare/presentation";
import type { ComparePage as Comparison } from "../../../lib/query/views/compare";
import { Empty, Loaded, Panel } from "../components/states";
import { Warnings } from "../components/warnings";
import { usePolling, useView, useViewLoader } from "../data/use-view";
import { FlamePanel } from "../flame/flame-panel";
import { useTitle } from "../shell/hooks";
import { navigate, pageHref, runHref, setParams, useRoute } from "../shell/route";
import { ChangeLink, ChangeTable } from "./change-table";
import { RouteTable } from "./route-table";
import { RunDots } from "./run-dots";
import { SidePicker } from "./side-picker";
import "./compare.css";

const FIRST_ROWS = 12;
const LIVE_UPDATE_MS = 2000;

export function ComparePage(): VNode {
  const { base, head, measure } = useRoute().params;
  const choices = useView("compare-choices");
  const choose = (sides: { base?: string; head?: string }): void =>
    navigate(pageHref("compare", { base, head, measure, ...sides }));
  useTitle("Compare");
  usePolling(choices, LIVE_UPDATE_MS);
  const { labels, runs } = choices.data ?? {};
  const revision = runs && JSON.stringify([labels, runs.map(({ id, label, status }) => [id, label, status])]);
  return (
    <>
      <div class="toolbar">
        <h1>Compare</h1>
        <Loaded view={choices}>
          {(offered) => (
            <>
              <SidePicker
                label="Base"
                value={base}
                choices={offered}
                onChange={(value) => choose({ base: value })}
              />
              <SidePicker
                label="Head"
                value={head}
                choices={offered}
                onChange={(value) => choose({ head: value })}
              />
              <button
                type="button"
                disabled={!base && !head}
                onClick={() => choose({ base: head, head: base })}
              >
                Swap
              </button>
            </>
          )}
        </Loaded>
      </div>
      {base && head ? (
        <Result key={`${base}\n${head}\n${measure}`} base={base} head={head} revision={revision} />
      ) : (
        <Empty title="Choose what came before the change, and what came after.">
          A label stands for all its runs, and several runs a side are what tells a change from noise. Record
          them with <code>smiley bench --base-ref main --head "node app.js"</code>
        </Empty>
      )}
    </>
  );
}

interface ResultProps {
  base: string;
  head: string;
  /** Changes whenever a side may stand for other runs. */
  revision: string | undefined;
}

function Result({ base, head, revision }: ResultProps): VNode {
  const { search, rows, measure } = useRoute().params;
  const limit = Math.max(Math.floor(Number(rows)) || 0, FIRST_ROWS);
  const view = useView("compare", { base, head, measure, limit, filter: search });
  const load = useViewLoader();
  const seen = useRef(revision);
  useEffect(() => {
    if (seen.current !== undefined && seen.current !== revision) view.reload();
    seen.current = revision;
  }, [revision]);
  return (
    <Loaded view={view}>
      {(comparison) => (
        <>
          <Verdict comparison={comparison} />
          <Warnings warnings={comparison.warnings.map((message) => ({ code: "comparison", message }))} />
          <RouteTable routes={comparison.routes} />
          <Findings comparison={comparison} />
          <Panel
            title={search?.trim() ? `Functions that match "${search.trim()}"` : "Functions"}
            flush
            actions={<MoreRows comparison={comparison} limit={limit} />}
          >
            <ChangeTable comparison={comparison} />
          </Panel>
          <Panel title="Differential flame graph">
            <p class="muted compare-caption">
              Each frame has room for the larger of its two self figures, so removed code stays in view.
              Colour is the change in self {UNITS[comparison.measure.unit].noun}.
            </p>
            <FlamePanel
              source={`${base}\n${head}`}
              revision={JSON.stringify([comparison.base.runs, comparison.head.runs])}
              links={(_fn, { seenIn }) =>
                seenIn && (
                  <a
                    class="button primary"
                    href={runHref(seenIn.run, "function", { fn: seenIn.fn, measure })}
                  >
                    Open function
                  </a>
                )
              }
              load={(params) => load("compare-flame", { ...params, base, head, measure })}
            />
          </Panel>
        </>
      )}
    </Loaded>
  );
}

function Verdict({ comparison }: { comparison: Comparison }): VNode {
  const { measures, lead, byRun, base, head } = comparison;
  return (
    <section class={`panel compare-verdict compare-${measures[lead]!.verdict}`} aria-label="Verdict">
      <div>
        <h2>{headline(comparison)}</h2>
        {gaugeSentences(comparison).map(({ text, verdict }) => (
          <p>{isChange(verdict) ? <strong>{text}</strong> : text}</p>
        ))}
        <p class="muted">{overallDetails(comparison).join(" ")}</p>
        <p class="muted">Base: {groupText(base)}</p>
        <p class="muted">Head: {groupText(head)}</p>
      </div>
      <RunDots
        large
        times={byRun[lead]!}
        groups={comparison}
        format={(amount) => formatGauge(amount, lead)}
      />
    </section>
  );
}

function Findings({ comparison }: { comparison: Comparison }): VNode | null {
  const { findings, measure } = comparison;
  if (findings.length === 0) return null;
  return (
    <Panel title={findingsTitle(comparison)}>
      <ul class="compare-findings">
        {findings.map((row) => (
          <li>
            <ChangeLink row={row} />{" "}
            <span class={`badge verdict-${row.verdict}`}>{findingText(row, measure)}</span>{" "}
            <span class="muted">{formatLocation(row)}</span>
          </li>
        ))}
      </ul>
    </Panel>
  );
}

function MoreRows({
  comparison: { functions, functionCount },
  limit,
}: {
  comparison: Comparison;
  limit: number;
}): VNode {
  return (
    <>
      <span class="muted">
        {formatCount(functions.length)} of {formatCount(functionCount)}
      </span>
      {functions.length < functionCount && (
        <button type="button" onClick={() => setParams({ rows: limit * 4 }, { replace: true })}>
          Show more
        </button>
      )}
    </>
  );
}
