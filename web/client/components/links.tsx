import type { VNode } from "preact";
import { formatLocation } from "../../../lib/model/format";
import { type FunctionInfo, type Origin, displayName } from "../../../lib/model/function";
import type { FunctionIndex } from "../../../lib/model/units";
import { useChosenMeasure, useRun } from "../data/run";
import { type Params, runHref, useSelection } from "../shell/route";

/** Makes links to this run's pages that keep the measure, the selected thread and the time range, or have `instead` in their place. */
export function useRunHref(instead?: Params): (page: string, params?: Params) => string {
  const { run } = useRun();
  const selection = useSelection();
  const measure = useChosenMeasure();
  return (page, params) => runHref(run.id, page, { measure, ...selection, ...instead, ...params });
}

export function OriginDot({ origin }: { origin: Origin }): VNode {
  return <span class="dot" style={{ background: `var(--origin-${origin})` }} />;
}

export interface FunctionLinkProps {
  fn: FunctionIndex;
  info: Pick<FunctionInfo, "name"> & Partial<Pick<FunctionInfo, "origin">>;
}

export function FunctionLink({ fn, info }: FunctionLinkProps): VNode {
  return (
    <a class="function-link" href={useRunHref()("function", { fn })} title={displayName(info)}>
      {info.origin && <OriginDot origin={info.origin} />}
      {displayName(info)}
    </a>
  );
}

/** A path that loses its start, not its end, when there is no room. A package's file is shown from the package's name. */
export function Path({ children }: { children: string }): VNode {
  return (
    <span class="path" title={children}>
      <bdi>{children.replace(/^(.*[\\/])?node_modules[\\/]/s, "")}</bdi>
    </span>
  );
}

/** `file:line`, leading to that line of the stored source. */
export function SourceLink({ file, line }: { file: string | null; line: number | null }): VNode | null {
  const href = useRunHref();
  const { hasSource } = useRun();
  if (file === null) return null;
  const path = <Path>{formatLocation({ file, line })}</Path>;
  if (!hasSource || file.startsWith("node:")) return <span class="source-link">{path}</span>;
  return (
    <a class="source-link" href={href("files", { file, line })}>
      {path}
    </a>
  );
}
