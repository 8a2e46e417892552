import { SmileyError } from "../model/errors";
import { type RunOutcome, type RunStart, type SourceFile, type ThreadInfo, shortId } from "../model/run";
import type { RunRecord } from "../model/sink";
import type { TraceChunk } from "../model/trace";
import type { RunId, ThreadId } from "../model/units";
import { deflate } from "./chunks";
import type { Connection } from "./connection";
import { ProfileWriter } from "./profile-writer";
import { RUN_COLUMNS, type RunRow } from "./rows";

/** Runs whose functions and tree stay in memory. A receiver with more at once reads them back as needed. */
const REMEMBERED_RUNS = 64;

/** Turns records into rows. The caller holds the transaction. */
export class RunWriter {
  private readonly profiles = new Map<RunId, ProfileWriter>();

  constructor(private readonly connection: Connection) {}

  write(id: RunId, record: RunRecord): void {
    if (record.kind === "start") return this.start(id, record.run);
    const row = this.connection.get<RunRow>(`SELECT ${RUN_COLUMNS} FROM runs WHERE id = ?`, id);
    if (row === undefined)
      throw new SmileyError(`The run ${shortId(id)} is not in ${this.connection.file}.`, "not-found");
    // An incomplete run may still get its rest, from a sender that comes back.
    if (row.status !== "running" && row.status !== "incomplete") return;
    this.add(row, record);
  }

  /** What is remembered of a run is wrong once its transaction has failed. */
  forget(id: RunId): void {
    this.profiles.delete(id);
  }

  private add(row: RunRow, record: Exclude<RunRecord, { kind: "start" }>): void {
    const run = row.number;
    switch (record.kind) {
      case "thread":
        return this.addThread(run, record.thread);
      case "source":
        return this.addSource(run, record.file);
      case "slice":
        if (this.advance(run, record.thread, "slice_seq", record.seq))
          this.profileOf(row).addSlice(record.thread, record.profile);
        return;
      case "reading":
        this.requireThread(run, record.thread);
        return this.profileOf(row).addReading(record);
      case "counts":
        if (this.advance(run, record.thread, "counts_seq", record.seq))
          this.profileOf(row).addCounts(record.thread, record.delta);
        return;
      case "batch": {
        const { thread, seq, batch } = record;
        this.requireThread(run, thread);
        const values = [run, batch.topic, thread, seq, deflate(JSON.stringify(batch))];
        this.connection.run("INSERT INTO batches VALUES (?, ?, ?, ?, ?) ON CONFLICT DO NOTHING", values);
        return;
      }
      case "module": {
        const values = [run, record.thread, record.module.firstSite, deflate(JSON.stringify(record.module))];
        this.connection.run("INSERT INTO trace_modules VALUES (?, ?, ?, ?) ON CONFLICT DO NOTHING", values);
        return;
      }
      case "trace":
        return this.addTrace(run, record.thread, record.chunk);
      case "note": {
        const { code, message } = record.note;
        this.connection.run("INSERT INTO notes VALUES (?, ?, ?) ON CONFLICT DO NOTHING", run, code, message);
        return;
      }
      case "end":
        this.forget(row.id);
        return this.end(run, record.outcome);
      default:
        record satisfies never;
    }
  }

  private start(id: RunId, run: RunStart): void {
    this.connection.run(
      `INSERT INTO runs (id, label, command, cwd, root, started_at, mode, interval_us, smiley_version, host,
        cpu_model, git_commit, git_dirty, time_ordered, captured)
      VALUES (@id, @label, @command, @cwd, @root, @startedAt, @mode, @intervalUs, @smileyVersion, @host,
        @cpuModel, @gitCommit, @gitDirty, @timeOrdered, @captured) ON CONFLICT DO NOTHING`,
      {
        ...run,
        id,
        captured: run.captured ? JSON.stringify(run.captured) : null,
        command: JSON.stringify(run.command),
        gitDirty: run.gitDirty === null ? null : Number(run.gitDirty),
        timeOrdered: Number(run.timeOrdered),
      },
    );
  }

  private end(run: number, { status, durationMs, exitCode, signal, error }: RunOutcome): void {
    this.connection.run(
      `UPDATE runs SET status = ?, duration_ms = ?, exit_code = ?, signal = ?, error_message = ?, error_stack = ?
      WHERE run = ?`,
      [status, durationMs, exitCode, signal, error?.message ?? null, error?.stack ?? null, run],
    );
  }

  private addThread(run: number, thread: ThreadInfo): void {
    const values = { ...thread, run };
    this.connection.run(
      `INSERT INTO threads (run, thread, position, name, kind, pid, engine, node_version)
      VALUES (@run, @id, (SELECT count(*) FROM threads WHERE run = @run), @name, @kind, @pid, @engine, @nodeVersion)
      ON CONFLICT DO NOTHING`,
      values,
    );
    this.connection.run(
      `UPDATE runs SET (engine, node_version) =
        (SELECT engine, node_version FROM threads WHERE run = @run AND position = 0) WHERE run = @run`,
      values,
    );
  }

  private addSource(run: number, file: SourceFile): void {
    const added = this.connection.run("INSERT INTO files VALUES (?, ?, ?, ?, ?) ON CONFLICT DO NOTHING", [
      run,
      file.path,
      file.hash,
      file.origin,
      file.package,
    ]);
    if (added > 0 && !this.connection.get("SELECT 1 FROM sources WHERE hash = ?", file.hash))
      this.connection.run("INSERT INTO sources VALUES (?, ?)", file.hash, file.text);
  }

  private addTrace(run: number, thread: ThreadId, chunk: TraceChunk): void {
    this.requireThread(run, thread);
    if (chunk.events === 0) return;
    const { firstSeq, events, start, end, summary, data } = chunk;
    const added = this.connection.run(
      "INSERT INTO trace_chunks VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING",
      [run, thread, firstSeq, events, start, end, Buffer.from(summary), deflate(data)],
    );
    const sql = "UPDATE threads SET trace_events = trace_events + ? WHERE run = ? AND thread = ?";
    this.connection.run(sql, added * events, run, thread);
  }

  /** False for a number that was already passed. */
  private advance(run: number, thread: ThreadId, column: "slice_seq" | "counts_seq", seq: number): boolean {
    this.requireThread(run, thread);
    const sql = `UPDATE threads SET ${column} = ? WHERE run = ? AND thread = ? AND ${column} < ?`;
    return this.connection.run(sql, seq, run, thread, seq) > 0;
  }

  private requireThread(run: number, thread: ThreadId): void {
    if (!this.connection.get("SELECT 1 FROM threads WHERE run = ? AND thread = ?", run, thread))
      throw new SmileyError(`A record names the thread "${thread}", which the run does not have.`);
  }

  private profileOf(row: RunRow): ProfileWriter {
    const remembered = this.profiles.get(row.id);
    const writer = remembered?.matches(row) ? remembered : new ProfileWriter(this.connection, row);
    this.profiles.delete(row.id);
    this.profiles.set(row.id, writer);
    if (this.profiles.size > REMEMBERED_RUNS) this.forget(this.profiles.keys().next().value!);
    return writer;
  }
}
