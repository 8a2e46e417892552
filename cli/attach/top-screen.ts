import type { ReadStream, WriteStream } from "node:tty";
import type { Snapshot } from "../../lib/query/live";
import type { Io } from "../io";
import { screenOf } from "../terminal/screen";
import { type TopState, screenLines } from "./top-text";

/** The alternate screen, with no cursor and no wrapping. */
const ENTER = "\x1b[?1049h\x1b[?25l\x1b[?7l";
const LEAVE = "\x1b[?7h\x1b[?25h\x1b[?1049l";
const ERASE_REST = "\x1b[K";
const CTRL_C = "\x03";
const CTRL_Z = "\x1a";

/** Holds the terminal while `top` runs, and gives it back however that ends. */
export class TopScreen {
  private readonly state: TopState;
  private readonly input: ReadStream | null;
  private latest: Snapshot | null = null;
  /** What each row shows. Only rows that differ are written, and nothing is cleared first, so nothing flickers. */
  private drawn: string[] = [];
  private isOpen = false;

  constructor(
    private readonly io: Io,
    title: string,
    private readonly quit: () => void,
  ) {
    this.state = { title, snapshot: null, order: "self", isPaused: false };
    this.input = io.stdin.isTTY ? (io.stdin as ReadStream) : null;
  }

  open(): void {
    this.isOpen = true;
    this.input?.setRawMode(true).on("data", this.onKeys).resume();
    this.io.stdout.on("resize", this.redraw).write(ENTER);
    process.on("exit", this.close);
    this.redraw();
  }

  readonly close = (): void => {
    if (!this.isOpen) return;
    this.isOpen = false;
    process.off("exit", this.close);
    this.io.stdout.off("resize", this.redraw).write(LEAVE);
    this.input?.off("data", this.onKeys).setRawMode(false).pause();
  };

  show(snapshot: Snapshot): void {
    this.latest = snapshot;
    this.draw();
  }

  private readonly onKeys = (bytes: Buffer): void => {
    const keys = bytes.toString();
    // An arrow or function key holds letters too.
    if (keys.length > 1 && keys.startsWith("\x1b")) return;
    for (const key of keys.toLowerCase()) {
      if (key === "s" || key === "t") this.state.order = key === "s" ? "self" : "total";
      else if (key === " " || key === "p") this.state.isPaused = !this.state.isPaused;
      else if (key === "q" || key === CTRL_C || key === "\x1b") {
        // Detaching takes a moment, in which a second Ctrl-C should work.
        this.close();
        return this.quit();
      } else if (key === CTRL_Z) {
        this.close();
        process.kill(process.pid, "SIGTSTP");
        this.open();
      }
    }
    this.draw();
  };

  private readonly redraw = (): void => {
    this.drawn = [];
    this.draw();
  };

  private draw(): void {
    if (!this.isOpen) return;
    if (!this.state.isPaused) this.state.snapshot = this.latest;
    const screen = screenOf(this.io, "stdout");
    // Erasing from the last column would erase that column.
    const width = Math.min(screen.width, 1000) - 1;
    const lines = screenLines(this.state, { ...screen, width }, (this.io.stdout as WriteStream).rows || 24);
    const changes = lines.map((line, row) =>
      line === this.drawn[row] ? "" : `\x1b[${row + 1};1H${line}${ERASE_REST}`,
    );
    this.drawn = lines;
    this.io.stdout.write(changes.join(""));
  }
}
