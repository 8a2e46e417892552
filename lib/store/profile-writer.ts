import { sumEdges, sumFunctions, weigh } from "../analysis/totals";
import { TreeBuilder } from "../analysis/tree-builder";
import { type FunctionInfo, functionKey } from "../model/function";
import { type Profile, sliceSamples, endOfSamples, weightsOf } from "../model/profile";
import type { CountDelta, RunRecord } from "../model/sink";
import type { FunctionTotals } from "../model/stored-run";
import type { FunctionIndex, ThreadId } from "../model/units";
import { encodeNodes, encodeSamples } from "./chunks";
import type { Connection } from "./connection";
import { FUNCTION_COLUMNS, type RunExtent, baseName, functionToRow } from "./rows";
import { readFunctions, readTree } from "./run-reader";

/** A time range is read in whole chunks, so they stay small. */
const SAMPLES_PER_CHUNK = 50_000;

const INSERT_FUNCTION = `INSERT INTO functions (run, fn, base_name, ${FUNCTION_COLUMNS})
  VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`;
const ADD_TOTALS = `INSERT INTO function_stats VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET
  calls = calls + excluded.calls, self_samples = self_samples + excluded.self_samples,
  total_samples = total_samples + excluded.total_samples, self_us = self_us + excluded.self_us,
  total_us = total_us + excluded.total_us`;
const ADD_EDGE = `INSERT INTO edge_stats VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET
  samples = samples + excluded.samples, total_us = total_us + excluded.total_us`;
const ADD_LINE = `INSERT INTO line_stats VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET
  samples = samples + excluded.samples, self_us = self_us + excluded.self_us`;
const HAS_READING = "SELECT 1 FROM readings WHERE run = ? AND measure = ? AND thread = ? AND seq = ?";
const INSERT_READING = "INSERT INTO readings VALUES (?, ?, ?, ?, ?, ?, ?, ?)";
const ADD_TO_THREAD = `UPDATE threads SET samples = samples + @samples, cut_samples = cut_samples + @cut,
  sampled_us = sampled_us + @time, idle_us = idle_us + @idle, start_us = min(ifnull(start_us, @start), @start),
  end_us = max(ifnull(end_us, @end), @end) WHERE run = @run AND thread = @thread`;

/** Merges slices and counts into one run. It remembers the run's functions and tree between them. */
export class ProfileWriter {
  private readonly run: number;
  private readonly indexes = new Map<string, FunctionIndex>();
  private readonly counted: boolean[] = [];
  private readonly idle = new Set<FunctionIndex>();
  private readonly builder: TreeBuilder;

  constructor(
    private readonly connection: Connection,
    extent: RunExtent,
  ) {
    this.run = extent.number;
    const known = readFunctions(connection, extent).map((info) => this.remember(functionKey(info), info));
    this.builder = new TreeBuilder(extent.nodeCount);
    this.builder.merge(readTree(connection, extent), known);
  }

  /** False once another process has added to the run, or a transaction was rolled back. */
  matches({ number, functionCount, nodeCount }: RunExtent): boolean {
    return number === this.run && functionCount === this.counted.length && nodeCount === this.builder.size;
  }

  addCounts(thread: ThreadId, { functions, calls }: CountDelta): void {
    for (const [entry, info] of functions.entries()) {
      const fn = this.indexOf(info);
      if (calls[entry] > 0) this.connection.run(ADD_TOTALS, this.run, fn, thread, calls[entry], 0, 0, 0, 0);
    }
    this.saveExtent();
  }

  addSlice(thread: ThreadId, profile: Profile): void {
    const { connection, run } = this;
    const indexes = profile.functions.map((info) => this.indexOf(info));
    this.addSamples(thread, profile, this.mergeTree(profile, indexes));
    this.saveExtent();

    const tree = { parent: profile.tree.parent, fn: profile.tree.fn.map((fn) => indexes[fn]) };
    const weights = weigh(tree, [profile.samples]);
    const totals = sumFunctions(tree, weights);
    for (const { fn, selfSamples, totalSamples, self, total } of totals)
      connection.run(ADD_TOTALS, run, fn, thread, 0, selfSamples, totalSamples, self, total);
    for (const { caller, callee, samples, weight } of sumEdges(tree, weights))
      connection.run(ADD_EDGE, run, caller, callee, thread, samples, weight);
    for (const { fn, line, samples, duration } of profile.lines)
      connection.run(ADD_LINE, run, indexes[fn], line, thread, samples, duration);
    if (profile.samples.node.length > 0) this.addToThread(thread, profile, totals);
  }

  addReading({ measure, thread, seq, at, profile }: Extract<RunRecord, { kind: "reading" }>): void {
    const key = [this.run, measure, thread, seq];
    if (this.connection.get(HAS_READING, key)) return;
    const moved = this.mergeTree(
      profile,
      profile.functions.map((info) => this.indexOf(info)),
    );
    this.saveExtent();
    const weights = weightsOf(profile.samples);
    const data = encodeSamples({ ...profile.samples, duration: weights }, moved);
    const bytes = weights.reduce((sum, weight) => sum + weight, 0);
    this.connection.run(INSERT_READING, key, Math.round(at), bytes, this.builder.size, data);
  }

  private mergeTree({ tree }: Profile, indexes: FunctionIndex[]): Int32Array {
    const first = this.builder.size;
    const moved = this.builder.merge(tree, indexes);
    if (this.builder.size > first) {
      const data = encodeNodes(this.builder.tree(), first);
      this.connection.run("INSERT INTO tree_chunks VALUES (?, ?, ?)", this.run, first, data);
    }
    return moved;
  }

  private addSamples(thread: ThreadId, { samples }: Profile, moved: Int32Array): void {
    const key = { run: this.run, thread };
    const where = "WHERE run = @run AND thread = @thread";
    for (let start = 0; start < samples.node.length; start += SAMPLES_PER_CHUNK) {
      const part = sliceSamples(samples, start, start + SAMPLES_PER_CHUNK);
      this.connection.run(
        `INSERT INTO sample_chunks SELECT run, thread, sample_chunks, @first, @last, @data FROM threads ${where}`,
        { ...key, first: part.time[0], last: part.time.at(-1), data: encodeSamples(part, moved) },
      );
      this.connection.run(`UPDATE threads SET sample_chunks = sample_chunks + 1 ${where}`, key);
    }
  }

  private addToThread(thread: ThreadId, { samples, cutSamples }: Profile, totals: FunctionTotals[]): void {
    const sums = { samples: 0, time: 0, idle: 0 };
    for (const { fn, selfSamples, self } of totals) {
      sums.samples += selfSamples;
      sums.time += self;
      if (this.idle.has(fn)) sums.idle += self;
    }
    const span = { start: samples.time[0], end: endOfSamples(samples) };
    this.connection.run(ADD_TO_THREAD, { run: this.run, thread, cut: cutSamples, ...sums, ...span });
  }

  private indexOf(info: FunctionInfo): FunctionIndex {
    const key = functionKey(info);
    let fn = this.indexes.get(key);
    if (fn === undefined) {
      fn = this.remember(key, info);
      this.connection.run(INSERT_FUNCTION, this.run, fn, baseName(info.name), functionToRow(info));
    } else if (this.counted[fn] && !info.counted) {
      this.counted[fn] = false;
      this.connection.run("UPDATE functions SET counted = 0 WHERE run = ? AND fn = ?", this.run, fn);
    }
    return fn;
  }

  private remember(key: string, info: FunctionInfo): FunctionIndex {
    const fn = this.counted.push(info.counted) - 1;
    this.indexes.set(key, fn);
    if (info.origin === "idle") this.idle.add(fn);
    return fn;
  }

  private saveExtent(): void {
    const sql = "UPDATE runs SET function_count = ?, node_count = ? WHERE run = ?";
    this.connection.run(sql, this.counted.length, this.builder.size, this.run);
  }
}
