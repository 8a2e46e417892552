import type { ByteReader } from "../../model/bytes";
import type { TraceChunk, TraceEventKind } from "../../model/trace";
import { CHUNK_STEPS, GAP_REASONS, OP, TOP_LEVEL, VALUE_TAG } from "../../model/trace-format";
import { fillInExceptions } from "./exceptions";
import type { Site, SiteIndex } from "./sites";
import { type Call, type Change, type TraceFrame, type TraceStep, type Value, withChanges } from "./step";
import { openTraceBytes } from "./summary";

/** Well above what the writer makes, and low enough that a forged chunk cannot claim much memory. */
const MAX_STEPS = CHUNK_STEPS * 16;
const MAX_PARTS = 2_000_000;
const CODE_UNITS_AT_ONCE = 4096;
const NO_CHANGES: readonly Change[] = [];

const STEP_KINDS: Record<number, [TraceEventKind, TraceStep["detail"]] | undefined> = {
  [OP.call]: ["call", null],
  [OP.line]: ["line", null],
  [OP.continued]: ["line", "continued"],
  [OP.return]: ["return", null],
  [OP.suspend]: ["suspend", null],
  [OP.resume]: ["resume", null],
  [OP.thrown]: ["exception", "thrown"],
  [OP.unwound]: ["exception", "unwound"],
  [OP.caught]: ["exception", "caught"],
  [OP.uncaught]: ["exception", "uncaught"],
  [OP.gap]: ["gap", null],
};

interface OpenCall extends Call {
  /** Where its last step was. */
  site: Site;
}

interface OpenFrame extends TraceFrame {
  call: OpenCall;
  below: OpenFrame | null;
}

/** The steps of one chunk. Throws a `SmileyError` for bytes that no writer made. */
export function decodeChunk(chunk: TraceChunk, sites: SiteIndex): TraceStep[] {
  const steps = new Decoder(chunk, sites).run();
  fillInExceptions(steps);
  return steps;
}

/** What the last step of the chunk before changed, if a flush came in the middle of its statement. */
export function decodeLateChanges(chunk: TraceChunk, sites: SiteIndex): TraceStep | null {
  return new Decoder(chunk, sites).runToFirstStep();
}

class Decoder {
  private readonly reader: ByteReader;
  private readonly steps: TraceStep[] = [];
  private readonly suspended = new Map<number, OpenCall>();
  private top: OpenFrame | null = null;
  private time: number;
  private parts = 0;
  private late: TraceStep | null = null;

  constructor(
    private readonly chunk: TraceChunk,
    private readonly sites: SiteIndex,
  ) {
    this.reader = openTraceBytes(chunk.data);
    this.time = chunk.start;
  }

  private get seq(): number {
    return this.chunk.firstSeq + this.steps.length;
  }

  run(): TraceStep[] {
    const { reader, steps } = this;
    while (reader.remaining > 0) {
      const op = reader.unsigned();
      if (op < OP.call) this.prepare(op);
      else if (op === OP.origin) this.origin();
      else this.step(op);
      if (steps.length > MAX_STEPS) reader.refuse("it has too many steps");
    }
    if (steps.length !== this.chunk.events) reader.refuse("it has the wrong number of steps");
    return steps;
  }

  runToFirstStep(): TraceStep | null {
    for (let op = this.reader.unsigned(); op < OP.call; op = this.reader.unsigned()) this.prepare(op);
    return this.late;
  }

  private prepare(op: number): void {
    if (op === OP.restore) this.restore();
    else if (op === OP.reenter) this.reenter();
    else if (op === OP.amend) this.amend();
    else for (let count = this.reader.unsigned(); count > 0; count--) this.pop(true);
  }

  private step(op: number): void {
    const { reader, seq } = this;
    const [event, kindDetail] = STEP_KINDS[op] ?? reader.refuse(`there is no record of type ${op}`);
    let detail = kindDetail;
    const site = this.sites.get(reader.unsigned());
    if (event !== "line") this.time += reader.unsigned();
    if (op === OP.call) {
      this.push({ id: seq, caller: this.top?.call.id ?? null, restored: NO_CHANGES, site });
      if (this.top?.below && this.steps.at(-1)?.event === "gap") detail = "indirect";
    }
    const frame = this.top;
    if (frame !== null) frame.call.site = site;
    else if (op !== OP.gap && op !== OP.uncaught) reader.refuse("a step belongs to no call");

    let changes = NO_CHANGES;
    let value: Value | null = null;
    if (event === "line" || event === "call") changes = this.changes(site);
    else if (event === "gap") detail = GAP_REASONS[reader.unsigned()] ?? reader.refuse("a gap has no reason");
    else if (event !== "resume") value = this.value();
    // The probe at the end of a file reports `undefined`, which is no result.
    if (event === "return" && value?.text === "undefined" && site.fn.name === TOP_LEVEL) value = null;
    this.steps.push({ seq, event, detail, time: this.time, site, frame, changes, value });
    if (op === OP.return || op === OP.unwound || op === OP.suspend) this.pop(op === OP.suspend);
  }

  private origin(): void {
    const step = this.steps.at(-1) ?? this.reader.refuse("an origin belongs to no step");
    step.firstSeen = this.seq - this.reader.unsigned();
  }

  private amend(): void {
    const site = this.sites.get(this.reader.unsigned());
    const changes = this.changes(site);
    const frame = this.top ?? this.reader.refuse("changes belong to no call");
    if (this.steps.length === 0) {
      const { seq, time } = this;
      this.late ??= {
        seq: seq - 1,
        event: "line",
        detail: "continued",
        time,
        site,
        frame,
        changes,
        value: null,
      };
      this.spend(frame.call.restored.length);
      frame.call.restored = withChanges(frame.call.restored, changes);
    }
    const step = this.steps.at(-1) ?? (this.late as TraceStep);
    this.spend(step.changes.length);
    step.changes = withChanges(step.changes, changes);
  }

  private restore(): void {
    const { reader } = this;
    const id = this.seq - reader.unsigned();
    const distance = reader.unsigned();
    if (id - distance < 0) reader.refuse("a call began before the trace");
    const site = this.sites.get(reader.unsigned());
    const restored: Change[] = [];
    for (let name = this.text(); name !== ""; name = this.text())
      restored.push({ name, value: this.value() });
    // The writer lists the newest first.
    this.push({ id, caller: distance === 0 ? null : id - distance, restored: restored.toReversed(), site });
  }

  private reenter(): void {
    const id = this.seq - this.reader.unsigned();
    this.push(this.suspended.get(id) ?? this.reader.refuse("it resumes a call that was not suspended"));
    this.suspended.delete(id);
  }

  private push(call: OpenCall): void {
    const below = this.top;
    this.spend(1);
    this.top = {
      call,
      depth: below === null ? 0 : below.depth + 1,
      below,
      belowSite: below?.call.site ?? null,
    };
  }

  private pop(mayResume: boolean): void {
    const { call, below } = this.top ?? this.reader.refuse("it ends a call that never began");
    if (mayResume) this.suspended.set(call.id, call);
    this.top = below;
  }

  private changes(site: Site): readonly Change[] {
    let index = this.reader.unsigned();
    if (index === 0) return NO_CHANGES;
    const changes: Change[] = [];
    for (; index > 0; index = this.reader.unsigned()) {
      const name = site.variables[index - 1] ?? this.reader.refuse("a value belongs to no variable");
      changes.push({ name, value: this.value() });
    }
    return changes;
  }

  private value(): Value | null {
    this.spend(1);
    const tagged = this.reader.unsigned();
    const tag = tagged % 4;
    const payload = (tagged - tag) / 4;
    if (tag === VALUE_TAG.absent) return null;
    if (tag === VALUE_TAG.integer)
      return { text: String(payload % 2 === 0 ? payload / 2 : -(payload + 1) / 2), classFile: null };
    const classFile = tag === VALUE_TAG.instance ? this.sites.get(payload).fn.file : null;
    return { text: this.text(), classFile };
  }

  private text(): string {
    let text = "";
    for (let left = this.reader.count(); left > 0; left -= CODE_UNITS_AT_ONCE) {
      const units: number[] = [];
      for (let count = Math.min(left, CODE_UNITS_AT_ONCE); count > 0; count--)
        units.push(this.reader.unsigned());
      text += String.fromCharCode.apply(null, units);
    }
    return text;
  }

  private spend(parts: number): void {
    this.parts += parts;
    if (this.parts > MAX_PARTS) this.reader.refuse("it has too many values and calls");
  }
}
