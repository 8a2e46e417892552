import { plural } from "../../model/format";
import type { RunNote } from "../../model/run";
import type { ThreadFacts } from "../imported";
import type { JsonReader } from "../json/reader";
import { LIMITS, tooMany } from "../limits";
import { assembleProfile } from "./assemble";
import type { Piece, ProfileReader } from "./profile-reader";
import type { RawProfile } from "./raw-profile";

type TracedThread = ThreadFacts & { raw: RawProfile };

interface Candidate {
  thread: TracedThread;
  /** The same for all profiles of one thread. Null where the trace does not say which that is. */
  owner: string | null;
  source: string;
}

/** Of the profiles of one thread, DevTools shows the first from the best of these (SamplesHandler.ts), else the first. */
const SOURCES = ["Internal", "Inspector"];

class TraceEvent {
  name = "";
  phase = "";
  id = "";
  pid: number | null = null;
  tid: number | null = null;
  time: number | null = null;
  /** Who started the profile. */
  source = "";
  /** `args.name`, by which metadata events name a thread. */
  title = "";
  piece: Piece | null = null;
}

type ProfileEvent = TraceEvent & { piece: Piece };

/** V8 writes a start and an end by its process's clock. Only an event's `ts` is on the clock that all threads share. */
function startAt(time: number, opening: Piece, pieces: Piece[]): void {
  const shift = time - (opening.startTime ?? time);
  for (const piece of pieces) {
    if (piece.startTime !== null) piece.startTime += shift;
    if (piece.endTime !== null) piece.endTime += shift;
  }
  opening.startTime = time;
}

/** Collects the CPU profiles among the events of a Chrome trace. */
export class TraceReader {
  /** Whether anything looked like a trace event. */
  sawEvents = false;
  readonly notes: RunNote[] = [];
  private readonly profiles = new Map<string, ProfileEvent[]>();
  private readonly threadNames = new Map<string, string>();
  private chunks = 0;

  constructor(
    private readonly json: JsonReader,
    private readonly reader: ProfileReader,
  ) {}

  /** A trace that is a bare array may lack its closing bracket. */
  readEvents({ bare }: { bare: boolean }): void {
    const { json } = this;
    for (let more = json.firstItem(); more; more = bare ? json.nextItemOfOpenArray() : json.nextItem())
      this.keep(this.readEvent());
  }

  /** One profile for each thread, the main one first. Those without samples are left out, unless there are no others. */
  threads(): TracedThread[] {
    const all = [...this.profiles.values()].map((events) => this.threadOf(events));
    const sampled = all.filter(
      ({ thread: { raw } }) => raw.samples.length > 0 || Array.from(raw.nodes.hitCount ?? []).some(Boolean),
    );
    // A trace may start with the last chunks of an earlier profile, which hold samples but no stacks.
    const rank = ({ kind, raw }: TracedThread): number =>
      raw.nodes.id.length === 0 ? 2 : kind === "worker" ? 1 : 0;
    const kept = sampled.length > 0 ? this.oneForEachThread(sampled) : all.slice(0, 1);
    return kept.map(({ thread }) => thread).toSorted((a, b) => rank(a) - rank(b));
  }

  /** Two profilers that ran at once each saw the same time, which must not count twice. */
  private oneForEachThread(candidates: Candidate[]): Candidate[] {
    const rank = ({ source }: Candidate): number =>
      SOURCES.includes(source) ? SOURCES.indexOf(source) : SOURCES.length;
    const best = new Map<string | Candidate, Candidate>();
    for (const candidate of candidates) {
      const rival = best.get(candidate.owner ?? candidate);
      if (rival === undefined || rank(candidate) < rank(rival))
        best.set(candidate.owner ?? candidate, candidate);
    }
    if (best.size < candidates.length) {
      const others = plural(candidates.length - best.size, "other was", "others were");
      const message = `The trace holds several profiles of one thread. As in DevTools, one was kept for each thread, and ${others} left out.`;
      this.notes.push({ code: "extra-profiles", message });
    }
    return [...best.values()];
  }

  private threadOf(events: ProfileEvent[]): Candidate {
    events.sort((a, b) => (a.time ?? 0) - (b.time ?? 0));
    // Chunks are written by the profiler's own thread.
    const opening = events.find((event) => event.name !== "ProfileChunk");
    const { pid, tid, time } = opening ?? events[0];
    const pieces = events.map((event) => event.piece);
    if (opening?.name === "Profile" && time !== null) startAt(time, opening.piece, pieces);
    else if (opening?.name !== "CpuProfile" && pieces.every((piece) => piece.startTime === null))
      pieces[0].startTime = time ?? 0;
    const name = this.threadNames.get(`${pid} ${tid}`) ?? `thread ${tid ?? "unknown"}`;
    const kind = /worker|worklet/i.test(name) ? "worker" : "process";
    const thread: TracedThread = {
      name,
      kind,
      pid: Number.isSafeInteger(pid) && Number(pid) >= 0 ? pid : null,
      raw: assembleProfile(this.reader, pieces),
    };
    const source = events.findLast((event) => event.source !== "")?.source ?? "";
    return { thread, source, owner: opening && tid !== null ? `${pid} ${tid}` : null };
  }

  private keep(event: TraceEvent): void {
    const { name, pid, tid, id } = event;
    this.sawEvents ||= event.phase !== "";
    if (name === "thread_name" && event.title !== "" && this.threadNames.size < LIMITS.functions)
      this.threadNames.set(`${pid} ${tid}`, event.title);
    const whole = name === "CpuProfile" && event.piece !== null && event.piece.tree !== null;
    if (!whole && name !== "Profile" && !(name === "ProfileChunk" && event.piece !== null)) return;
    if (++this.chunks > LIMITS.objects) throw tooMany("chunks of profiles", LIMITS.objects);
    const key = whole ? `whole ${this.profiles.size}` : `${pid} ${id}`;
    const events = this.profiles.get(key) ?? [];
    if (this.profiles.set(key, events).size > LIMITS.threads) throw tooMany("profiles", LIMITS.threads);
    if (event.piece?.tree !== "foreign")
      events.push(Object.assign(event, { piece: event.piece ?? this.reader.startPiece() }));
    else if (events.length === 0) this.profiles.delete(key);
  }

  private readEvent(): TraceEvent {
    const { json } = this;
    const event = new TraceEvent();
    for (let key = json.firstKey(); key !== null; key = json.nextKey()) {
      if (key === "name") event.name = json.stringOr("");
      else if (key === "ph" && !this.sawEvents) event.phase = json.stringOr("");
      else if (key === "pid") event.pid = json.numberOr(null);
      else if (key === "tid") event.tid = json.numberOr(null);
      else if (key === "ts") event.time = json.numberOr(null);
      else if (key === "id" || key === "id2") event.id = this.readId();
      else if (key === "args") this.readArguments(event);
      else json.skip();
    }
    return event;
  }

  /** A number, a string, or an object with one of those under `local` or `global`. */
  private readId(): string {
    const { json } = this;
    const scalar = (): string => (json.atNumber() ? String(json.number()) : json.stringOr(""));
    if (!json.atObject()) return scalar();
    let id = "";
    for (let key = json.firstKey(); key !== null; key = json.nextKey()) id = scalar();
    return id;
  }

  /** The event's name may come after its arguments, so these are read by their own keys. */
  private readArguments(event: TraceEvent): void {
    const { json } = this;
    const mayHoldProfile = event.name === "" || event.name.includes("Profile");
    for (let key = json.firstKey(); key !== null; key = json.nextKey()) {
      if (key === "name") event.title = json.stringOr("");
      else if (key === "data" && mayHoldProfile) this.readData(event);
      else json.skip();
    }
  }

  private readData(event: TraceEvent): void {
    const { json, reader } = this;
    const piece = (event.piece ??= reader.startPiece());
    for (let key = json.firstKey(); key !== null; key = json.nextKey()) {
      if (key === "source") event.source = json.stringOr("");
      else if (key === "cpuProfile") {
        for (let field = json.firstKey(); field !== null; field = json.nextKey())
          if (!reader.readField(piece, field)) json.skip();
      } else if (key === "nodes" || key === "head" || !reader.readField(piece, key)) json.skip();
    }
  }
}
