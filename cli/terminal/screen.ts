import picocolors from "picocolors";
import { type Io, printLines } from "../io";
import { printable, wrap } from "./text";

export type Colors = ReturnType<typeof picocolors.createColors>;

/** What one output stream can show. */
export interface Screen {
  colors: Colors;
  /** In cells. Infinite for a pipe or file, where nothing should be cut. */
  width: number;
  isTerminal: boolean;
  /** The lines are for `toMarkdown`. */
  markdown?: boolean;
}

export function screenOf(io: Io, stream: "stdout" | "stderr"): Screen {
  const { isTTY = false, columns } = io[stream];
  const { NO_COLOR, FORCE_COLOR, TERM, COLUMNS } = io.env;
  const wanted = FORCE_COLOR ? FORCE_COLOR !== "0" : isTTY && TERM !== "dumb";
  return {
    colors: picocolors.createColors(wanted && !NO_COLOR),
    width: (isTTY && columns) || Number(COLUMNS) || Number.POSITIVE_INFINITY,
    isTerminal: isTTY,
  };
}

/** Tells the user something on stderr, wrapped to the terminal. */
export function warn(io: Io, message: string, label = "warning"): void {
  const { colors, width } = screenOf(io, "stderr");
  const indent = " ".repeat(label.length + 2);
  const lines = wrap(printable(message), width - indent.length);
  printLines(
    io.stderr,
    lines.map((line, index) => (index === 0 ? `${colors.yellow(`${label}:`)} ${line}` : indent + line)),
  );
}
