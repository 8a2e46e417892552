import { existsSync } from "node:fs";
import { dirname } from "node:path";
import type { AgentSettings } from "../spool/settings";
import { OUT_OF_MEMORY, type RunError, type RunNote, type RunOutcome, type RunStart } from "../model/run";
import type { RunRecord, RunSink } from "../model/sink";
import type { Milliseconds } from "../model/units";
import { Scripts } from "../symbols/scripts";
import type { SpoolFolder } from "../spool/folder";
import { SpoolReader } from "../spool/reader";
import { ThreadTranslator } from "./thread-translator";
import { unmatchedRules } from "./unmatched-rules";
import { windowNotes } from "./window";
import { RelayReader } from "../spool/relay-reader";
import { missingThreads } from "./missing-threads";

const FULL_DISK = new Set(["ENOSPC", "EDQUOT", "EFBIG"]);

/** Moves a run from its spool to a sink. What the sink refuses is kept, and offered again by the next call. */
export class Pump {
  private readonly pending: RunRecord[];
  private readonly noted = new Map<string, RunNote>();
  private readonly reader: SpoolReader;
  private readonly relay: RelayReader;
  private readonly scripts: Scripts;
  private readonly threads = new Map<string, ThreadTranslator>();

  constructor(
    private readonly spool: SpoolFolder,
    private readonly run: RunStart,
    private readonly settings: AgentSettings,
    private readonly sink: RunSink,
  ) {
    this.pending = [{ kind: "start", run }];
    for (const note of settings.notes ?? []) this.emit({ kind: "note", note });
    this.reader = new SpoolReader(spool.path);
    this.relay = new RelayReader(spool.path);
    this.scripts = new Scripts(spool.path, settings, Date.parse(run.startedAt), (record) =>
      this.emit(record),
    );
  }

  get notes(): RunNote[] {
    return [...this.noted.values()];
  }

  /** How long the run is known to have lasted. */
  get reached(): Milliseconds | null {
    const ends = [...this.threads.values()].reduce((most, thread) => Math.max(most, thread.reached), 0);
    return ends === 0 ? null : ends / 1000;
  }

  /** Moves one batch of each thread, and says whether there was any. */
  async step(): Promise<boolean> {
    let moved = false;
    await this.deliver();
    this.relay.unpack();
    for (const { thread, frames, damage } of this.reader.pass()) {
      moved = true;
      // These frames may name scripts that were described since.
      this.relay.unpack();
      let translator = this.threads.get(thread);
      if (translator === undefined) {
        translator = new ThreadTranslator(thread, this.scripts, this.settings, (record) => this.emit(record));
        this.threads.set(thread, translator);
      }
      for (const frame of frames) translator.take(frame);
      if (damage !== null) translator.noteDamage(damage);
      await this.deliver();
    }
    return moved;
  }

  /** Moves all that the spool holds. What a process that lives on adds from now on is left out. */
  async drain(): Promise<void> {
    this.relay.unpack();
    this.reader.seal();
    while (await this.step());
  }

  async end(ending: RunOutcome): Promise<RunOutcome> {
    for (const note of this.closingNotes(ending)) this.emit({ kind: "note", note });
    const outcome = { ...ending, error: ending.status === "ok" ? null : (ending.error ?? this.firstError()) };
    this.emit({ kind: "end", outcome });
    await this.deliver();
    return outcome;
  }

  private firstError(): RunError | null {
    const failed = [...this.threads.values()].find((thread) => thread.error !== null);
    const exhausted = this.notes.find(({ code }) => code === OUT_OF_MEMORY);
    const heapError = exhausted && {
      message: exhausted.message.replace(/(?<=heap memory).*/s, ""),
      stack: null,
    };
    return this.threads.get("main")?.error ?? failed?.error ?? heapError ?? null;
  }

  private *closingNotes(outcome: RunOutcome): Generator<RunNote> {
    const { status } = outcome;
    for (const [id, { ended, heap, info }] of this.threads) {
      // Node itself names a worker's death, in the error that its parent gets.
      const who = id === "main" ? "The program" : `The process ${id} (${info?.name})`;
      const note = ended || info?.kind === "worker" ? null : heap.noteOn(who, this.run, outcome);
      if (note !== null) yield note;
    }
    yield* windowNotes(this.spool, this.settings, outcome);
    yield* this.spool.notes();
    const trouble = this.spool.trouble();
    const main = this.threads.get("main")?.info;
    if (trouble !== null) {
      const cause = this.causeOf(trouble);
      const upTo =
        this.reached === null ? "" : ` The last samples are from ${(this.reached / 1000).toFixed(1)} s.`;
      yield {
        code: FULL_DISK.has(trouble) ? "disk-full" : "agent-failed",
        message: `${cause}, so part of the run is missing. The program ran on.${upTo}`,
      };
    } else if (this.threads.size === 0 && status === "ok") {
      yield {
        code: "nothing-recorded",
        message:
          "No Node process was recorded. The command started none, dropped NODE_OPTIONS, or used --permission.",
      };
    }
    if (trouble === null) yield* missingThreads(this.threads, this.spool.onlineWorkers(), outcome);
    if (this.threads.size > 0) yield* unmatchedRules(this.settings, this.scripts.countedPaths);
    if (this.settings.engine === "v8-profiler-next" && main?.engine === "inspector") {
      yield {
        code: "engine",
        message: `v8-profiler-next is not built for Node ${main.nodeVersion}, so the inspector took the samples.`,
      };
    }
  }

  private causeOf(trouble: string): string {
    if (FULL_DISK.has(trouble)) return "The disk under the spool filled up";
    if (!existsSync(this.spool.path)) return `The folder ${dirname(this.spool.path)} was deleted`;
    return `Recording failed (${trouble})`;
  }

  private emit(record: RunRecord): void {
    if (record.kind === "note") {
      const key = `${record.note.code} ${record.note.message}`;
      if (this.noted.has(key)) return;
      this.noted.set(key, record.note);
    }
    this.pending.push(record);
  }

  private async deliver(): Promise<void> {
    if (this.pending.length === 0) return;
    await this.sink.write(this.spool.id, [...this.pending]);
    this.pending.length = 0;
  }
}
