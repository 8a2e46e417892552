import { type Batch, type Topic, isBatch } from "../model/batch";
import { SmileyError } from "../model/errors";
import type { FunctionInfo } from "../model/function";
import { BUSY, type ReadMeasure } from "../model/measure";
import { type CallTree, type LineTime, type Samples, samplesWithin } from "../model/profile";
import type { FileInfo, Run, RunNote, Thread } from "../model/run";
import type { Edge, FunctionTotals, Hottest, Reading, StoredRun } from "../model/stored-run";
import type { TraceChunk, TraceChunkInfo, TraceModule } from "../model/trace";
import { ALL_TIME, type ThreadId, type TimeRange } from "../model/units";
import { decodeSamples, decodeTree, inflate } from "./chunks";
import type { Connection } from "./connection";
import { readHottest } from "./hottest";
import {
  FUNCTION_COLUMNS,
  type FunctionRow,
  type RunExtent,
  type RunRow,
  functionFromRow,
  runFromRow,
} from "./rows";

const CHUNK_INFO = "first_seq AS firstSeq, events, start_us AS start, end_us AS end, summary";
const BATCHES_AT_ONCE = 64;
const IN_THREAD = "run = @run AND (@thread IS NULL OR thread = @thread)";

export function readFunctions(connection: Connection, run: RunExtent): FunctionInfo[] {
  const sql = `SELECT ${FUNCTION_COLUMNS} FROM functions WHERE run = ? AND fn < ? ORDER BY fn`;
  return readArrays<FunctionRow>(connection, FUNCTION_COLUMNS, sql, run.number, run.functionCount).map(
    functionFromRow,
  );
}

export function readTree(connection: Connection, run: RunExtent): CallTree {
  const sql = "SELECT data FROM tree_chunks WHERE run = ? AND first_node < ? ORDER BY first_node";
  const chunks = connection.all<{ data: Uint8Array }>(sql, run.number, run.nodeCount);
  return decodeTree(
    chunks.map((chunk) => chunk.data),
    run.functionCount,
  );
}

/** Many small rows reach JavaScript several times faster as one JSON text than one by one. */
function readArrays<Row>(connection: Connection, columns: string, sql: string, ...values: unknown[]): Row[] {
  const all = `SELECT json_group_array(json_array(${columns})) AS rows FROM (${sql})`;
  return JSON.parse(connection.get<{ rows: string }>(all, ...values)!.rows) as Row[];
}

/** Reads a run no further than it had grown when it was opened, so indexes hold while it is still recorded. */
export class RunReader implements StoredRun {
  readonly run: Run;
  readonly measure = BUSY;
  private readonly threadList: Thread[] = [];
  private readonly sampleChunks = new Map<ThreadId, number>();
  private functionList?: FunctionInfo[];
  private callTree?: CallTree;
  private readonly readingLists = new Map<string, Reading[]>();

  /** Call it in the transaction that read `row`. */
  constructor(
    private readonly connection: Connection,
    private readonly row: RunRow,
  ) {
    this.run = runFromRow(row);
    const sql = `SELECT thread AS id, name, kind, pid, engine, node_version AS nodeVersion, samples,
      cut_samples AS cutSamples, sampled_us AS duration, idle_us AS idle, ifnull(start_us, 0) AS start,
      ifnull(end_us, 0) AS end, trace_events AS traceEvents, sample_chunks AS chunks
      FROM threads WHERE run = ? ORDER BY position`;
    for (const { chunks, ...thread } of connection.all<Thread & { chunks: number }>(sql, row.number)) {
      this.threadList.push(thread);
      this.sampleChunks.set(thread.id, chunks);
    }
  }

  isPresent(): boolean {
    return this.select("SELECT 1 FROM runs WHERE run = ?").length > 0;
  }

  threads(): Thread[] {
    return this.threadList;
  }

  notes(): RunNote[] {
    return this.select("SELECT code, message FROM notes WHERE run = ? ORDER BY rowid");
  }

  functions(): FunctionInfo[] {
    return (this.functionList ??= readFunctions(this.connection, this.row));
  }

  totals(thread?: ThreadId): FunctionTotals[] {
    const summed = ["calls", "self_samples", "total_samples", "self_us", "total_us"];
    return this.sums("function_stats", ["fn"], summed, thread).map((row) => ({
      fn: row[0],
      calls: row[1],
      selfSamples: row[2],
      totalSamples: row[3],
      self: row[4],
      total: row[5],
    }));
  }

  hottest(limit: number): Hottest {
    return readHottest(this.connection, this.row, limit);
  }

  edges(thread?: ThreadId): Edge[] {
    return this.sums("edge_stats", ["caller", "callee"], ["samples", "total_us"], thread)
      .map((row) => ({ caller: row[0], callee: row[1], samples: row[2], weight: row[3] }))
      .filter((edge) => edge.callee < this.row.functionCount);
  }

  lines(thread?: ThreadId): LineTime[] {
    return this.sums("line_stats", ["fn", "line"], ["samples", "self_us"], thread).map((row) => ({
      fn: row[0],
      line: row[1],
      samples: row[2],
      duration: row[3],
    }));
  }

  tree(): CallTree {
    return (this.callTree ??= readTree(this.connection, this.row));
  }

  samples(thread: ThreadId, { since, until }: TimeRange = ALL_TIME): Samples {
    const sql = `SELECT data FROM sample_chunks
      WHERE run = ? AND thread = ? AND chunk < ? AND last_us >= ? AND first_us < ? ORDER BY chunk`;
    const known = this.sampleChunks.get(thread) ?? 0;
    const chunks = this.select<{ data: Uint8Array }>(sql, thread, known, since, until);
    const samples = decodeSamples(
      chunks.map((chunk) => chunk.data),
      this.tree().fn.length,
    );
    return samplesWithin(samples, { since, until });
  }

  readings(measure: ReadMeasure, thread: ThreadId): Reading[] {
    const key = `${measure} ${thread}`;
    const known = this.readingLists.get(key);
    if (known) return known;
    const from = "FROM readings WHERE run = ? AND measure = ? AND thread = ?";
    const sql = `SELECT seq, at_us AS at ${from} AND node_count <= ? ORDER BY seq`;
    const read = (seq: number): Samples => {
      const chunks = this.select<{ data: Uint8Array }>(
        `SELECT data ${from} AND seq = ?`,
        measure,
        thread,
        seq,
      );
      const samples = decodeSamples(
        chunks.map((chunk) => chunk.data),
        this.row.nodeCount,
      );
      return { ...samples, weight: samples.duration, duration: new Float64Array(samples.node.length) };
    };
    const readings = this.select<{ seq: number; at: number }>(sql, measure, thread, this.row.nodeCount).map(
      ({ seq, at }) => ({ at, samples: () => read(seq) }),
    );
    this.readingLists.set(key, readings);
    return readings;
  }

  *batches<Name extends Topic>(topic: Name, thread: ThreadId): Generator<Batch<Name>> {
    const sql = `SELECT seq, data FROM batches WHERE run = ? AND topic = ? AND thread = ? AND seq > ?
      ORDER BY seq LIMIT ${BATCHES_AT_ONCE}`;
    for (let last = -1, more = true; more;) {
      const rows = this.select<{ seq: number; data: Uint8Array }>(sql, topic, thread, last);
      for (const { seq, data } of rows) {
        const batch = JSON.parse(inflate(data).toString()) as Batch<Name>;
        if (batch.topic !== topic || !Array.isArray(batch.places) || !isBatch(batch))
          throw new SmileyError(`The run's stored rows of ${topic} are damaged.`);
        last = seq;
        yield batch;
      }
      more = rows.length === BATCHES_AT_ONCE;
    }
  }

  files(): FileInfo[] {
    return this.select("SELECT path, hash, origin, package FROM files WHERE run = ? ORDER BY path");
  }

  source(path: string): string | null {
    const sql = "SELECT text FROM files JOIN sources USING (hash) WHERE run = ? AND path = ?";
    return this.select<{ text: string }>(sql, path)[0]?.text ?? null;
  }

  traceModules(thread: ThreadId): TraceModule[] {
    const sql = "SELECT data FROM trace_modules WHERE run = ? AND thread = ? ORDER BY first_site";
    return this.select<{ data: Uint8Array }>(sql, thread).map(
      ({ data }) => JSON.parse(inflate(data).toString()) as TraceModule,
    );
  }

  traceIndex(thread: ThreadId): TraceChunkInfo[] {
    const sql = `SELECT ${CHUNK_INFO} FROM trace_chunks WHERE run = ? AND thread = ? ORDER BY first_seq`;
    const index = this.select<TraceChunkInfo>(sql, thread);
    let unread = this.threadList.find(({ id }) => id === thread)?.traceEvents ?? 0;
    return index.filter((chunk) => (unread -= chunk.events) >= 0);
  }

  traceChunk(thread: ThreadId, seq: number): TraceChunk | null {
    const sql = `SELECT ${CHUNK_INFO}, data FROM trace_chunks
      WHERE run = ? AND thread = ? AND first_seq <= ? ORDER BY first_seq DESC LIMIT 1`;
    const chunk = this.select<TraceChunk>(sql, thread, seq).at(0);
    return chunk && seq < chunk.firstSeq + chunk.events ? { ...chunk, data: inflate(chunk.data) } : null;
  }

  /** The statement's first parameter is the run. */
  private select<Row>(sql: string, ...values: unknown[]): Row[] {
    return this.connection.all<Row>(sql, this.row.number, ...values);
  }

  /** Rows of `keys`, the first of which is a function, then `summed`, added up over threads. */
  private sums(table: string, keys: string[], summed: string[], thread: ThreadId | undefined): number[][] {
    const sql = `SELECT ${[...keys, ...summed.map((column) => `total(${column}) AS ${column}`)]}
      FROM ${table} WHERE ${IN_THREAD} AND ${keys[0]} < @functions GROUP BY ${keys}`;
    const values = { run: this.row.number, thread: thread ?? null, functions: this.row.functionCount };
    const columns = [...keys, ...summed.map((column) => `CAST(${column} AS INTEGER)`)];
    return readArrays(this.connection, columns.join(), sql, values);
  }
}
