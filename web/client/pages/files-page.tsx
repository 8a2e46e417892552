import type { VNode } from "preact";
import { formatCount, plural } from "../../../lib/model/format";
import { type FileList, SOURCE_PAGE_LINES, type SourcePage } from "../../../lib/query/views/files";
import { Pager, SearchBox } from "../components/controls";
import { OriginDot, Path, useRunHref } from "../components/links";
import { SelectionControls } from "../components/selection";
import { Empty, Loaded, Notice } from "../components/states";
import { useFormat, useRun } from "../data/run";
import { useView } from "../data/use-view";
import { hrefWith, setParams, useRoute } from "../shell/route";
import { InliningNote, SourceListing } from "./source-listing";

const FILES_SHOWN = 200;

function NoSource({ file }: { file?: string }): VNode {
  const { run } = useRun();
  return (
    <Empty title={file === undefined ? "This run holds no source." : `The source of ${file} is not here.`}>
      {run.status === "imported" ? (
        <>
          To see source, import the profile with <code>--source-root</code>.
        </>
      ) : (
        "A run keeps the files that it counted or sampled, but not Node's own code."
      )}
    </Empty>
  );
}

export function FilesPage(): VNode {
  const { file, filter, thread, since, until } = useRoute().params;
  const view = useView("files", { filter, thread, limit: FILES_SHOWN });
  return (
    <Loaded view={view}>
      {(list) => {
        if (list.stored === 0)
          return (
            <div class="panel">
              <NoSource />
            </div>
          );
        const shown = file ?? list.files.at(0)?.path;
        return (
          <>
            {(since || until) && (
              <Notice>
                V8 gives lines no timestamps, so this page is for the whole {thread ? "thread" : "run"}, not
                the time range.
              </Notice>
            )}
            <div class="files">
              <div class="stack file-side">
                <SearchBox label="Filter files" param="filter" />
                <SelectionControls />
                <FileIndex list={list} shown={shown} />
              </div>
              {shown !== undefined && <FileSource file={shown} />}
            </div>
          </>
        );
      }}
    </Loaded>
  );
}

function FileIndex({ list, shown }: { list: FileList; shown: string | undefined }): VNode {
  const format = useFormat();
  return (
    <nav class="panel file-index" aria-label="Files">
      {list.files.map(({ path, origin, self, neverRan }) => {
        const folderEnd = path.lastIndexOf("/") + 1;
        return (
          <a
            key={path}
            href={hrefWith({ file: path, line: undefined, from: undefined })}
            aria-current={path === shown ? "true" : undefined}
            title={path}
          >
            <span class="file-name">
              <OriginDot origin={origin} />
              {path.slice(folderEnd)}
            </span>
            <span>{self > 0 && format(self)}</span>
            <span class="muted file-folder">{folderEnd > 0 && <Path>{path.slice(0, folderEnd)}</Path>}</span>
            <span class="muted">{neverRan > 0 && `${formatCount(neverRan)} never ran`}</span>
          </a>
        );
      })}
      {list.matching === 0 && <Empty title="No file matches." />}
      {list.matching > list.files.length && (
        <p class="muted">{plural(list.matching - list.files.length, "more file")}. Filter to find one.</p>
      )}
    </nav>
  );
}

function FileSource({ file }: { file: string }): VNode {
  const { line, from, thread } = useRoute().params;
  const current = Number(line) || undefined;
  // Centred on the line asked for, so that a function is not cut off by a page boundary just after it.
  const first =
    Number(from) || (current && current > SOURCE_PAGE_LINES * 0.75 ? current - SOURCE_PAGE_LINES / 2 : 1);
  const view = useView("source", { file, thread, from: first });
  const turnTo = (offset: number): void => setParams({ file, from: offset + 1, line: undefined });
  return (
    <section class="panel clipped file-source" aria-label="Source">
      <Loaded view={view}>
        {(page) => {
          if (page === null) return <NoSource file={file} />;
          return (
            <>
              <div class="panel-head">
                <h2>
                  <Path>{page.file}</Path>
                </h2>
                <FileFacts page={page} />
              </div>
              {(page.hottest.length > 0 || page.lineCount > page.lines.length) && (
                <div class="toolbar file-tools">
                  <HottestLines page={page} />
                  <Pager
                    of="lines"
                    offset={first - 1}
                    size={SOURCE_PAGE_LINES}
                    total={page.lineCount}
                    onChange={turnTo}
                  />
                </div>
              )}
              <SourceListing page={page} current={current} />
              <InliningNote page={page} />
            </>
          );
        }}
      </Loaded>
    </section>
  );
}

function FileFacts({ page }: { page: SourcePage }): VNode {
  const format = useFormat();
  return (
    <div class="toolbar">
      {page.self > 0 && <span>{format(page.self)} self</span>}
      <a href={useRunHref()("functions", { file: page.file })}>Its functions</a>
    </div>
  );
}

function HottestLines({ page }: { page: SourcePage }): VNode {
  const format = useFormat();
  return (
    <span class="hottest">
      {page.hottest.length > 0 && <span class="muted">Hottest lines</span>}
      {page.hottest.map(({ line, self }) => (
        <a href={hrefWith({ file: page.file, line, from: undefined })} title={format(self)}>
          {line}
        </a>
      ))}
    </span>
  );
}
