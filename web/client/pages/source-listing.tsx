import type { VNode } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { formatCount, formatDuration, formatShare, plural } from "../../../lib/model/format";
import { displayName } from "../../../lib/model/function";
import { UNITS } from "../../../lib/model/measure";
import { TOP_LEVEL } from "../../../lib/model/trace-format";
import type { SourceFunction, SourcePage } from "../../../lib/query/views/files";
import { highlightLines } from "../components/code";
import { FunctionLink, useRunHref } from "../components/links";
import { useFormat, useMeasure } from "../data/run";

export interface SourceListingProps {
  page: SourcePage;
  /** The line to mark and scroll to. */
  current?: number;
  /** One function: it loses the indentation that all its lines share, and starts at its hottest line. */
  excerpt?: boolean;
}

function withoutIndent(lines: string[]): string[] {
  const indent = Math.min(...lines.filter((line) => line.trim()).map((line) => line.search(/\S/)));
  return lines.map((line) => line.slice(indent));
}

/** From here on the number fills the margin by itself. */
const LONG_COUNT = 1e7;

function marginText(
  { name, calls, total, neverRan }: SourceFunction,
  format: (amount: number) => string,
): string {
  if (calls === null) return total > 0 ? `${format(total)} total` : "function";
  if (calls >= LONG_COUNT) return formatCount(calls);
  if (calls === 0 && total === 0) return neverRan ? "never ran" : "other threads";
  return plural(calls, name === TOP_LEVEL ? "load" : "call");
}

/** Highlighted source, with each line's self time and each function's calls in the margin. */
export function SourceListing({ page, current, excerpt = false }: SourceListingProps): VNode {
  const href = useRunHref();
  const format = useFormat();
  const { noun } = UNITS[useMeasure().unit];
  const box = useRef<HTMLDivElement>(null);
  const { code, indents } = useMemo(() => {
    const whole = page.lines.map(({ text }) => text);
    const texts = excerpt ? withoutIndent(whole) : whole;
    return { code: highlightLines(texts, page.file), indents: texts.map((text) => text.search(/\S|$/)) };
  }, [page, excerpt]);
  const longest = Math.max(page.hottest[0]?.self ?? 0, ...page.lines.map(({ self }) => self));
  const hasWaits = page.lines.some(({ waits }) => waits);
  useLayoutEffect(() => {
    const most = Math.max(...page.lines.map(({ self }) => self));
    const index = page.lines.findIndex(({ number, self }) => (excerpt ? self === most : number === current));
    const row = box.current?.querySelector("tbody")?.rows[Math.max(index, 0)];
    if (!box.current || !row) return;
    const { clientHeight } = box.current;
    const onFirstScreen = row.offsetTop + row.offsetHeight <= clientHeight;
    box.current.scrollTop = onFirstScreen ? 0 : row.offsetTop - clientHeight / 3;
  }, [current, page.file, page.lines[0]?.number]);
  return (
    <div
      ref={box}
      class={excerpt ? "listing-box excerpt" : "listing-box"}
      tabIndex={0}
      role="group"
      aria-label={`Source of ${page.file}`}
    >
      <table class="listing">
        <thead>
          <tr>
            <th scope="col" class="listing-calls">
              Calls
            </th>
            <th scope="col" class="listing-time">
              Self {noun}
            </th>
            {hasWaits && (
              <th
                scope="col"
                class="listing-waits"
                title="How often the line awaited, and the mean of one wait."
              >
                Waits
              </th>
            )}
            <th scope="col" class="listing-number">
              Line
            </th>
            <th scope="col">
              <span class="sr-only">Code</span>
            </th>
          </tr>
        </thead>
        <tbody>
          {page.lines.map(({ number, self, waits, functions, neverRan }, index) => (
            <tr
              key={number}

              class={neverRan ? "never-ran" : undefined}
              aria-current={number === current ? "location" : undefined}
            >
              <td class="listing-calls">
                {functions.map((fn) => (
                  <a
                    class={fn.calls === 0 && fn.total === 0 ? "muted" : undefined}
                    href={href("function", { fn: fn.fn })}
                    title={`${displayName(fn)}, ${format(fn.total)} total`}
                  >
                    {marginText(fn, format)}
                  </a>
                ))}
              </td>
              <td class="listing-time">
                {self > 0 && (
                  <span class="share share-self" style={{ "--share": formatShare(self / longest) }}>
                    {format(self)}
                  </span>
                )}
              </td>
              {hasWaits && (
                <td class="listing-waits" title={waits && `${formatDuration(waits.summedMs)} in all`}>
                  {waits &&
                    `${formatCount(waits.count)} × ${formatDuration(waits.summedMs / (waits.count || 1))}`}
                </td>
              )}
              <td class="listing-number">{number}</td>
              <td class="code" style={{ "--indent": indents[index] }}>
                {code[index]}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

const INLINERS_NAMED = 3;

/** Explains why lines can have more time than the function that they belong to. */
export function InliningNote({ page: { inlinedInto } }: { page: SourcePage }): VNode | null {
  const format = useFormat();
  if (inlinedInto.length === 0) return null;
  const sum = inlinedInto.reduce((all, { self }) => all + self, 0);
  const others = inlinedInto.length - INLINERS_NAMED;
  return (
    <p class="muted listing-foot">
      V8 inlined some of these lines into their callers, so {format(sum)} shown here counts as self time of{" "}
      {inlinedInto
        .slice(0, INLINERS_NAMED)
        .map((each, index) => [index > 0 && ", ", <FunctionLink fn={each.fn} info={each} />])}
      {others > 0 && ` and ${plural(others, "other")}`}.
    </p>
  );
}
