import { markdownTable } from "./markdown";
import type { Screen } from "./screen";
import { printable, truncate, widthOf } from "./text";

export interface Column<Row> {
  title: string;
  /** Plain text: the table escapes it. */
  text(row: Row): string;
  align?: "left" | "right";
  /** Which end may be cut when the table is too wide. Other columns are never cut. */
  cut?: "start" | "end";
  /** Shorter forms, best first. One that fits is shown rather than a cut. */
  shorter?(row: Row): string[];
  /** How much room it keeps, against 1 for the other columns that are cut. */
  weight?: number;
  /** Columns with this number are left out, lowest first, when cutting is not enough. */
  drop?: number;
  /** Adds colour or a link to the fitted text. */
  paint?(text: string, row: Row): string;
}

interface Measured<Row> {
  column: Column<Row>;
  cells: string[];
  width: number;
}

const GAP = "  ";
/** Below this a name is hard to recognise, so a column is dropped first. */
const READABLE_WIDTH = 24;
const LEAST_WIDTH = 8;

/** A header and one line per row, fitted to the screen's width. */
export function renderTable<Row>(columns: Column<Row>[], rows: readonly Row[], screen: Screen): string[] {
  if (screen.markdown)
    return markdownTable(
      columns,
      rows.map((row) => columns.map((column) => column.text(row))),
    );
  const measured = columns.map((column) => {
    const cells = rows.map((row) => printable(column.text(row)));
    const width = cells.reduce((widest, cell) => Math.max(widest, widthOf(cell)), widthOf(column.title));
    return { column, cells, width };
  });
  const fitted = fit(measured, screen.width);
  const header = fitted.map((each) => pad(each, each.column.title, screen.colors.bold));
  const body = rows.map((row, index) =>
    fitted.map((each) =>
      pad(each, formOf(each, row, index), (text) => each.column.paint?.(text, row) ?? text),
    ),
  );
  return [header, ...body].map((cells) => cells.join(GAP).trimEnd());
}

function formOf<Row>({ column, cells, width }: Measured<Row>, row: Row, index: number): string {
  const forms = [cells[index], ...(column.shorter?.(row).map(printable) ?? [])];
  return forms.find((form) => widthOf(form) <= width) ?? cells[index];
}

function pad<Row>({ column, width }: Measured<Row>, text: string, paint: (text: string) => string): string {
  const shown = truncate(text, width, column.cut);
  const padding = " ".repeat(Math.max(width - widthOf(shown), 0));
  const painted = shown === "" ? "" : paint(shown);
  return column.align === "right" ? padding + painted : painted + padding;
}

function fit<Row>(all: Measured<Row>[], room: number): Measured<Row>[] {
  const capped = ({ column, width }: Measured<Row>, cap: number): number =>
    column.cut ? Math.min(width, Math.ceil(cap * (column.weight ?? 1))) : width;
  const needed = (columns: Measured<Row>[], cap: number): number =>
    columns.reduce((sum, each) => sum + capped(each, cap) + GAP.length, -GAP.length);
  if (needed(all, Number.POSITIVE_INFINITY) <= room) return all;

  let kept = all;
  const droppable = all.filter((each) => each.column.drop !== undefined);
  for (const victim of droppable.toSorted((a, b) => (a.column.drop ?? 0) - (b.column.drop ?? 0))) {
    if (needed(kept, READABLE_WIDTH) <= room) break;
    kept = kept.filter((each) => each !== victim);
  }
  let cap = room;
  while (cap > LEAST_WIDTH && needed(kept, cap) > room) cap--;
  return kept.map((each) => ({ ...each, width: capped(each, cap) }));
}
