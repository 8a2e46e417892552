import type { JSX } from "preact";
import { formatTime } from "../../../lib/analysis/flame/describe";
import { holds } from "../../../lib/model/captures";
import { formatBytes, formatCommand } from "../../../lib/model/format";
import type { GrowthSite } from "../../../lib/query/memory/sites";
import type { Memory } from "../../../lib/query/memory/summary";
import {
  figuresText,
  formatRate,
  growthDetails,
  growthHeadline,
  primeSuspect,
  siteName,
} from "../../../lib/query/memory/wording";
import { FunctionLink, SourceLink, useRunHref } from "../components/links";
import { SelectionControls } from "../components/selection";
import { Empty, Loaded, Panel } from "../components/states";
import { type Column, Table } from "../components/table";
import { Warnings } from "../components/warnings";
import { MeasureContext, useRun } from "../data/run";
import { useView } from "../data/use-view";
import { FlamePage } from "../flame/run-flame";
import { RangeFields } from "../overview/time-range";
import { FunctionTable } from "../pages/function-table";
import { useSelection } from "../shell/route";
import { MemoryStrips } from "./strips";

const SITE_COLUMNS: Column<GrowthSite>[] = [
  { title: "Growth", numeric: true, width: "110px", cell: (site) => formatRate(site.bytesPerSecond) },
  { title: "Live", numeric: true, width: "90px", cell: (site) => formatBytes(site.liveBytes) },
  {
    title: "Allocated under",
    help: "The innermost of your functions in the stack.",
    cell: (site) => <FunctionLink fn={site.fn} info={{ name: siteName(site), origin: site.origin }} />,
  },
  { title: "Location", width: "32%", cell: (site) => <SourceLink file={site.file} line={site.line} /> },
];

function Verdict({ memory }: { memory: Memory }): JSX.Element {
  const { verdict, sites } = memory.growth;
  const suspect = primeSuspect(sites);
  return (
    <>
      <section class={`panel memory-verdict memory-${verdict}`} aria-label="Verdict">
        <h2>{growthHeadline(memory)}</h2>
        <p>{growthDetails(memory).join(" ")}</p>
        {suspect && (
          <p>
            Look first at <FunctionLink fn={suspect.fn} info={{ name: suspect.function }} />.
            {suspect.keeps.length > 0 && " Going by the source, something is kept here:"}
          </p>
        )}
        {suspect?.keeps.map(({ file, line, text }) => (
          <p class="memory-keeps">
            <SourceLink file={file} line={line} />
            <code>{text}</code>
          </p>
        ))}
        <p class="muted">{figuresText(memory).join(". ")}.</p>
      </section>
      <Warnings warnings={memory.warnings} />
      {sites.length > 0 && (
        <Panel title="What keeps rising" flush>
          <Table label="What keeps rising" columns={SITE_COLUMNS} rows={sites} />
        </Panel>
      )}
    </>
  );
}

function Bytes({ title }: { title: string }): JSX.Element {
  const href = useRunHref();
  return (
    <>
      <Panel title={title}>
        <FlamePage />
      </Panel>
      <Panel title="By function" flush actions={<a href={href("functions")}>All functions</a>}>
        <FunctionTable limit={15} />
      </Panel>
    </>
  );
}

export function MemoryPage(): JSX.Element {
  const { run, measures } = useRun();
  const { thread, since, until } = useSelection();
  const timed = holds(run, "memory");
  const memory = useView("memory", timed ? { thread } : null);
  const timeline = useView("memory-timeline", timed ? { thread } : null);
  const measure = measures.includes("live")
    ? timed
      ? "kept"
      : "live"
    : measures.find((name) => name === "alloc");
  const range = since || until ? " in this range" : "";
  const keptAt = timeline.data?.keptAt;
  const titles = {
    kept: `Allocated${range} and still alive${keptAt ? ` at ${formatTime(keptAt)}` : ""}`,
    live: "Alive",
    alloc: `Allocated${range}`,
  };
  const controls = [
    <span class="range-hint">Drag to select a time range</span>,
    <RangeFields />,
    <SelectionControls />,
  ];
  return (
    <MeasureContext.Provider value={measure}>
      {timed && (
        <>
          <Loaded view={memory}>{(data) => <Verdict memory={data} />}</Loaded>
          <Panel title="Timeline" actions={controls}>
            <Loaded view={timeline}>
              {(data) =>
                data && (
                  <>
                    <MemoryStrips
                      timeline={data}
                      heights={{ heap: 130, pause: 44, external: 54, rss: 54 }}
                      axis
                    />
                    {data.survivors.length > 0 && (
                      <p class="muted memory-key">The dots are what survived a full collection.</p>
                    )}
                  </>
                )
              }
            </Loaded>
          </Panel>
        </>
      )}
      {measure ? (
        <Bytes title={titles[measure]} />
      ) : (
        <div class="panel">
          <Empty title="This run did not sample its heap.">
            To see who allocated what stays alive:{" "}
            <code>
              smiley run --memory {run.status === "imported" ? "app.js" : `-- ${formatCommand(run.command)}`}
            </code>
          </Empty>
        </div>
      )}
    </MeasureContext.Provider>
  );
}
