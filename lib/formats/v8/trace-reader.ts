import type { ThreadFacts } from "../imported";
import type { JsonReader } from "../json/reader";
import { LIMITS, tooMany } from "../limits";
import { assembleProfile } from "./assemble";
import type { Piece, ProfileReader } from "./profile-reader";
import type { RawProfile } from "./raw-profile";

type TracedThread = ThreadFacts & { raw: RawProfile };

class TraceEvent {
  name = "";
  phase = "";
  id = "";
  pid: number | null = null;
  tid: number | null = null;
  time = 0;
  /** `args.name`, by which metadata events name a thread. */
  title = "";
  piece: Piece | null = null;
}

type ProfileEvent = TraceEvent & { piece: Piece };

/** Collects the CPU profiles among the events of a Chrome trace. */
export class TraceReader {
  /** Whether anything looked like a trace event. */
  sawEvents = false;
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

  /** One for each profile, the main thread first. Those without samples are left out, unless there are no others. */
  threads(): TracedThread[] {
    const all = [...this.profiles.values()].map((events) => this.threadOf(events));
    const sampled = all.filter(
      ({ raw }) => raw.samples.length > 0 || Array.from(raw.nodes.hitCount ?? []).some(Boolean),
    );
    // A trace may start with the last chunks of an earlier profile, which hold samples but no stacks.
    const rank = ({ kind, raw }: TracedThread): number =>
      raw.nodes.id.length === 0 ? 2 : kind === "worker" ? 1 : 0;
    return (sampled.length > 0 ? sampled : all.slice(0, 1)).toSorted((a, b) => rank(a) - rank(b));
  }

  private threadOf(events: ProfileEvent[]): TracedThread {
    events.sort((a, b) => a.time - b.time);
    // Chunks are written by the profiler's own thread.
    const opening = events.find((event) => event.name !== "ProfileChunk");
    const { pid, tid, time } = opening ?? events[0];
    const pieces = events.map((event) => event.piece);
    if (opening?.name !== "CpuProfile" && pieces.every((piece) => piece.startTime === null))
      pieces[0].startTime = time;
    const name = this.threadNames.get(`${pid} ${tid}`) ?? `thread ${tid ?? "unknown"}`;
    const kind = /worker|worklet/i.test(name) ? "worker" : "process";
    return {
      name,
      kind,
      pid: Number.isSafeInteger(pid) && Number(pid) >= 0 ? pid : null,
      raw: assembleProfile(this.reader, pieces),
    };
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
      else if (key === "ts") event.time = json.numberOr(0);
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
      else if (key === "data" && mayHoldProfile) this.readData((event.piece ??= this.reader.startPiece()));
      else json.skip();
    }
  }

  private readData(piece: Piece): void {
    const { json, reader } = this;
    for (let key = json.firstKey(); key !== null; key = json.nextKey()) {
      if (key === "cpuProfile") {
        for (let field = json.firstKey(); field !== null; field = json.nextKey())
          if (!reader.readField(piece, field)) json.skip();
      } else if (key === "nodes" || key === "head" || !reader.readField(piece, key)) json.skip();
    }
  }
}
