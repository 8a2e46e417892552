import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "../../../lib/model/errors";
import { plural } from "../../../lib/model/format";
import { shortId } from "../../../lib/model/run";
import { Notice } from "../components/states";
import { useSource } from "../data/source";
import { runHref } from "../shell/route";

interface Upload {
  name: string;
  runs?: { id: string; added: boolean; warning?: string }[];
  error?: string;
}

export interface Importer {
  uploads: Upload[];
  dragging: boolean;
  start(files: File[]): Promise<void>;
  dismiss(): void;
}

/** Imports files that are chosen, or dropped anywhere on the page, one after another. */
export function useImporter(onImported: () => void): Importer {
  const { editor } = useSource();
  const [uploads, setUploads] = useState<Upload[]>([]);
  const [dragging, setDragging] = useState(false);
  const start = async (files: File[]): Promise<void> => {
    const started = files.map(({ name }): Upload => ({ name }));
    // A refusal stays until it is dismissed: more files may be dropped before it has been read.
    const stays = ({ name, runs }: Upload): boolean => !runs && !files.some((file) => file.name === name);
    setUploads((earlier) => [...earlier.filter(stays), ...started]);
    for (const [index, file] of files.entries()) {
      const outcome = await editor?.import(file).then(
        (runs) => ({ runs }),
        (error: unknown) => ({ error: messageOf(error) }),
      );
      setUploads((all) =>
        all.map((upload) => (upload === started[index] ? { ...upload, ...outcome } : upload)),
      );
      onImported();
    }
  };
  useEffect(() => {
    const onDrag = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      // Leaving one element for another is no end of the drag; leaving the window is.
      setDragging(event.type === "dragover" || (event.type === "dragleave" && event.relatedTarget !== null));
      if (event.type === "drop") void start([...event.dataTransfer.files]);
    };
    const events = ["dragover", "dragleave", "drop"] as const;
    for (const name of events) addEventListener(name, onDrag);
    return () => events.forEach((name) => removeEventListener(name, onDrag));
  }, [editor, onImported]);
  const dismiss = (): void => setUploads((all) => all.filter(({ error }) => error === undefined));
  return { uploads, dragging, start, dismiss };
}

export function ImportButton({ importer }: { importer: Importer }): VNode {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <button type="button" title="Or drop files on this page" onClick={() => input.current?.click()}>
        Import a profile…
      </button>
      <input
        ref={input}
        type="file"
        multiple
        hidden
        onChange={({ currentTarget }) => {
          void importer.start([...(currentTarget.files ?? [])]);
          currentTarget.value = "";
        }}
      />
    </>
  );
}

function Progress({ uploads }: { uploads: Upload[] }): VNode | null {
  const waiting = uploads.filter(({ runs, error }) => !runs && error === undefined);
  const done = uploads.flatMap(({ name, runs }) => (runs ? [{ name, runs }] : []));
  if (waiting.length > 0)
    return (
      <Notice>
        Importing {waiting[0].name}…
        {waiting.length > 1 && ` ${plural(waiting.length - 1, "more file")} to go.`}
      </Notice>
    );
  if (done.length === 0) return null;
  const added = done.filter(({ runs }) => runs.some((run) => run.added));
  const named = (some: typeof done): string =>
    some.length === 1 ? some[0].name : plural(some.length, "file");
  const known = done.filter((upload) => !added.includes(upload));
  const newest = (added.at(-1) ?? done[0]).runs.at(0);
  return (
    <Notice>
      {added.length > 0 && `Imported ${named(added)}. `}
      {known.length > 0 && `${named(known)} ${known.length === 1 ? "is" : "are"} here already. `}
      {newest && <a href={runHref(newest.id)}>Open run {shortId(newest.id)}</a>}
    </Notice>
  );
}

/** Refusals come first, each with its reason, and all that went well takes one line. */
export function ImportStatus({ importer: { uploads, dragging, dismiss } }: { importer: Importer }): VNode {
  const box = useRef<HTMLDivElement>(null);
  const refusals = uploads.flatMap(({ name, error }) =>
    error === undefined ? [] : [error.includes(name) ? error : `${name}: ${error}`],
  );
  const warnings = uploads.flatMap(({ name, runs }) =>
    runs?.[0]?.warning ? [`${name}: ${runs[0].warning}`] : [],
  );
  // Files can be dropped far down the list.
  useEffect(
    () => box.current?.querySelector(".notice")?.scrollIntoView({ block: "nearest" }),
    [refusals.length],
  );
  return (
    <>
      {dragging && <div class="drop-target">Drop to import</div>}
      <div class="loaded" role="status" ref={box}>
        {refusals.length > 0 && (
          <Notice kind="error">
            {refusals.join("\n")}
            <button type="button" onClick={dismiss}>
              Dismiss
            </button>
          </Notice>
        )}
        {warnings.length > 0 && <Notice kind="warning">{warnings.join("\n")}</Notice>}
        <Progress uploads={uploads} />
      </div>
    </>
  );
}
