import type { TraceChunk } from "../../model/trace";
import {
  CHUNK_STEPS,
  FIRST_TRACE_FORMAT_VERSION,
  OP,
  TRACE_FORMAT_VERSION,
  VALUE_TAG,
} from "../../model/trace-format";
import { NO_CLASS, type Shown, type TracedCall } from "./call";
import { ChunkBuffer } from "./chunk-buffer";
import type { TracedFunction } from "./sites";

const CHUNK_BYTES = 256 * 1024;

/** Builds one chunk after another in the same memory. Nothing counts until it is committed. */
export class ChunkEncoder {
  readonly data = new ChunkBuffer();
  /** Rises with each chunk. */
  number = 0;
  /** The `seq` of the next step. */
  seq = 0;
  committedBytes = 0;
  isOpen = false;
  private firstSeq = 0;
  private headerBytes = 0;
  private start = 0;
  private time = 0;
  private committedTime = 0;
  private ops = 0;
  private lowestOld = Infinity;
  private highestOld = -1;
  private readonly functionSites = new ChunkBuffer();
  private readonly summary = new ChunkBuffer();

  get isEmpty(): boolean {
    return this.seq === this.firstSeq;
  }

  /** A chunk is never mostly header, however deep the stack. */
  get isFull(): boolean {
    const body = this.committedBytes - this.headerBytes;
    return this.seq - this.firstSeq >= CHUNK_STEPS || (body >= CHUNK_BYTES && body >= this.headerBytes);
  }

  /** Starts with the calls on the stack, from `bottom` up. */
  open(bottom: TracedCall | null, now: number): void {
    this.number++;
    this.data.length = this.functionSites.length = this.ops = 0;
    this.lowestOld = Infinity;
    this.highestOld = -1;
    this.start = this.time = now > this.committedTime ? now : this.committedTime;
    this.data.reserve();
    this.data.number(FIRST_TRACE_FORMAT_VERSION);
    for (let call = bottom; call !== null; call = call.above) this.push(call);
    this.headerBytes = this.committedBytes = this.data.length;
    this.isOpen = true;
  }

  record(op: number, operand: number): void {
    this.data.reserve();
    this.data.number(op);
    this.data.number(operand);
  }

  /** Puts a call that began earlier on the reader's stack. */
  push(call: TracedCall): void {
    if (call.chunk === this.number) return this.record(OP.reenter, this.seq - call.id);
    const { data } = this;
    this.record(OP.restore, this.seq - call.id);
    data.number(call.caller < 0 ? 0 : call.id - call.caller);
    data.number(call.site);
    for (let local = call.locals; local !== null; local = local.next) {
      if (local.shown === null) continue;
      data.text(local.variable.name);
      this.value(local.shown, local.classSite);
    }
    data.text("");
    call.chunk = this.number;
  }

  amend(site: number): void {
    this.record(OP.amend, site);
    if (this.isEmpty) this.ops |= 1 << OP.amend;
  }

  /** Says that the exception of the last step was first seen at the step `first`. */
  origin(first: number): void {
    this.record(OP.origin, this.seq - first);
    this.data.view()[0] = TRACE_FORMAT_VERSION;
    this.commit(0);
  }

  /** Starts a step of the call `id`, or of none if that is -1. */
  step(op: number, site: number, fn: TracedFunction, id: number): void {
    this.record(op, site);
    this.ops |= 1 << op;
    if (id >= 0 && id < this.firstSeq) {
      if (id < this.lowestOld) this.lowestOld = id;
      if (id > this.highestOld) this.highestOld = id;
    }
    if (fn.listedIn !== this.number) {
      this.functionSites.reserve();
      this.functionSites.number(site);
      fn.listedIn = this.number;
    }
  }

  elapsed(now: number): void {
    const elapsed = now > this.time ? now - this.time : 0;
    this.data.number(elapsed);
    this.time += elapsed;
  }

  value(shown: Shown | null, classSite: number): void {
    const { data } = this;
    data.reserve();
    if (shown === null) return data.number(VALUE_TAG.absent);
    if (typeof shown === "number")
      return data.number((shown < 0 ? -2 * shown - 1 : 2 * shown) * 4 + VALUE_TAG.integer);
    data.number(classSite === NO_CLASS ? VALUE_TAG.text : classSite * 4 + VALUE_TAG.instance);
    data.text(shown);
  }

  commit(steps: number): void {
    this.committedBytes = this.data.length;
    this.committedTime = this.time;
    this.seq += steps;
  }

  /** What was committed. Its bytes are valid until the next chunk is opened. */
  close(): TraceChunk {
    const { summary, functionSites, firstSeq } = this;
    summary.length = 0;
    summary.reserve();
    summary.number(this.data.view()[0]);
    summary.number(this.ops);
    summary.number(this.highestOld < 0 ? 0 : this.lowestOld + 1);
    summary.number(this.highestOld + 1);
    summary.append(functionSites);
    this.data.length = this.committedBytes;
    const chunk = {
      firstSeq,
      events: this.seq - firstSeq,
      start: this.start,
      end: this.committedTime,
      summary: summary.view(),
      data: this.data.view(),
    };
    this.firstSeq = this.seq;
    this.isOpen = false;
    return chunk;
  }
}
