import type { VNode } from "preact";
import { plural } from "../../../lib/model/format";
import { sumsText } from "../../../lib/query/stats";
import { Chip, Pager, SearchBox, Segmented, Toggle } from "../components/controls";
import { SelectionControls } from "../components/selection";
import { Loaded } from "../components/states";
import { Warnings } from "../components/warnings";
import { useView } from "../data/use-view";
import { type Params, setParams, useRoute, useSelection } from "../shell/route";
import { FunctionRows } from "./function-table";

const PAGE_SIZE = 100;
const GROUPINGS = [
  { value: "function", label: "Functions" },
  { value: "file", label: "Files" },
  { value: "package", label: "Packages" },
];

export function FunctionsPage(): VNode {
  const { sort, filter, own, file, package: owner, by = "function", offset } = useRoute().params;
  const view = useView("functions", {
    ...useSelection(),
    sort,
    filter,
    own,
    file,
    package: owner,
    by,
    offset,
    limit: PAGE_SIZE,
  });
  const narrow = (changes: Params): void => setParams({ ...changes, offset: undefined });
  return (
    <>
      <div class="toolbar">
        <SearchBox label="Filter by name, file or package" param="filter" resets={{ offset: undefined }} />
        <Segmented label="Rows" value={by} options={GROUPINGS} onChange={(value) => narrow({ by: value })} />
        <Toggle checked={own === "1"} onChange={(checked) => narrow({ own: checked })}>
          Only my code
        </Toggle>
        <Chip param="file" label="File" resets={{ offset: undefined }} />
        <Chip param="package" label="Package" resets={{ offset: undefined }} />
        <SelectionControls resets={{ offset: undefined }} />
        {view.data && (
          <span class="muted push-right">
            {sumsText(view.data)}, {plural(view.data.totalSamples, "sample")}
          </span>
        )}
      </div>
      <Loaded view={view}>
        {(page) => (
          <>
            <Warnings warnings={page.warnings} />
            <div class="panel clipped">
              <FunctionRows page={page} />
              {by !== "function" && filter?.trim() && page.rowCount > 0 && (
                <p class="muted listing-foot">Each row sums its functions that match the filter.</p>
              )}
              <Pager
                of={`${by}s`}
                offset={Number(offset ?? 0)}
                size={PAGE_SIZE}
                total={page.rowCount}
                onChange={(to) => {
                  setParams({ offset: to || undefined });
                  scrollTo(0, 0);
                }}
              />
            </div>
          </>
        )}
      </Loaded>
    </>
  );
}
