import type { VNode } from "preact";
import { formatCount, formatDuration } from "../../../lib/model/format";
import { UNITS } from "../../../lib/model/measure";
import type { LineRow } from "../../../lib/query/function-detail";
import type { SourcePage } from "../../../lib/query/views/files";
import type { FunctionPage } from "../../../lib/query/views/functions";
import { useRunHref } from "../components/links";
import { Loaded, Panel } from "../components/states";
import { type Column, Table } from "../components/table";
import { useFormat, useMeasure } from "../data/run";
import { useView } from "../data/use-view";
import { useSelection } from "../shell/route";
import { InliningNote, SourceListing } from "./source-listing";

/** Beyond this the Files page reads better. */
const MOST_LINES = 500;
/** For an imported function, whose end is unknown. */
const GUESSED_LINES = 40;
/** Less than this much unplaced time is rounding. */
const NOTABLE_SHARE = 0.05;

const LINE_COLUMNS: Column<LineRow>[] = [
  { title: "Self time", numeric: true, width: "100px", cell: (row) => formatDuration(row.selfMs) },
  { title: "Line", cell: (row) => row.line },
];

export function FunctionSource({
  detail: { fn, info, hasSource, lines },
}: {
  detail: FunctionPage;
}): VNode | null {
  const { file, line, endLine } = info;
  const { thread, since, until } = useSelection();
  const href = useRunHref();
  const end = line === null ? 0 : (endLine ?? line + GUESSED_LINES - 1);
  const listed = hasSource && line !== null;
  const view = useView(
    "source",
    listed ? { file, fn, thread, from: line, to: Math.min(end, line + MOST_LINES - 1) } : null,
  );
  const scope = (since || until) && <span>Line times are for the whole {thread ? "thread" : "run"}</span>;
  if (!listed)
    return lines.length === 0 ? null : (
      <Panel title="Lines" flush actions={[scope, <span>The source is not here</span>]}>
        <Table label="Time by line" columns={LINE_COLUMNS} rows={lines} />
      </Panel>
    );
  return (
    <Panel title="Source" flush actions={[scope, <a href={href("files", { file, line })}>Open the file</a>]}>
      <Loaded view={view}>
        {(page) =>
          page && [
            <SourceListing page={page} excerpt />,
            <InliningNote page={page} />,
            <Remainder page={page} endLine={endLine} />,
          ]
        }
      </Loaded>
    </Panel>
  );
}

/** Accounts for lines and self time that the listing does not show. */
function Remainder({ page, endLine }: { page: SourcePage; endLine: number | null }): VNode | null {
  const href = useRunHref();
  const format = useFormat();
  const { noun } = UNITS[useMeasure().unit];
  const [first, last] = [page.lines.at(0)?.number ?? 0, page.lines.at(-1)?.number ?? 0];
  const elsewhere = page.hottest.filter(({ line }) => line < first || line > last);
  const unplaced = page.self - page.placed;
  const remarks = [
    endLine !== null && endLine > last && (
      <a href={href("files", { file: page.file, line: last + 1 })}>
        {formatCount(endLine - last)} more lines
      </a>
    ),
    elsewhere.length > 0 && (
      <span class="hottest">
        {endLine === null || endLine > last ? "Hot lines elsewhere:" : "In code that V8 inlined here:"}
        {elsewhere.map(({ line, self }) => (
          <a href={href("files", { file: page.file, line })}>
            line {line} ({format(self)})
          </a>
        ))}
      </span>
    ),
    unplaced > page.self * NOTABLE_SHARE && (
      <span>
        {format(unplaced)} of its self {noun} could not be placed on a line.
      </span>
    ),
  ].filter(Boolean);
  return remarks.length === 0 ? null : <div class="toolbar muted listing-foot">{remarks}</div>;
}
