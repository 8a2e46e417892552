import { relative } from "node:path";
import { Pusher } from "../../lib/api/push";
import { Sender } from "../../lib/api/send";
import { messageOf } from "../../lib/model/errors";
import { plural } from "../../lib/model/format";
import { shortId } from "../../lib/model/run";
import type { RunSink } from "../../lib/model/sink";
import type { Milliseconds, RunId } from "../../lib/model/units";
import { type Transfer, drain } from "../../lib/remote/patience";
import { type Fate, TOO_OLD } from "../../lib/remote/publisher";
import { Pyroscope } from "../../lib/remote/pyroscope";
import { Database } from "../../lib/store/database";
import type { Io } from "../io";
import { warn } from "../terminal/screen";
import { type PyroscopeFlags, type SocketFlags, keyFileOf, pyroscopeOptionsOf } from "./options";
import { untilInterrupted } from "../interrupt";
import { commandFor, formatWait, keysOf, say } from "./shared";

/** A wait shorter than this needs no announcement. */
const MOMENT: Milliseconds = 1000;

export interface ForwardingFlags extends SocketFlags, PyroscopeFlags {
  remote?: boolean;
  wait: Milliseconds;
  quiet?: boolean;
}

/**
 * Passes the runs of `smiley run` on, to a receiver or to Pyroscope. Each is stored in the local database
 * first, so that no crash can lose it, and is removed from there once a receiver has stored it.
 */
export class Forwarding {
  private sender: Sender | null = null;
  private pusher: Pusher | null = null;
  private opened: Database | null = null;
  private readonly unpushed = new Set<RunId>();
  private readonly received = new Set<RunId>();

  private constructor(
    private readonly flags: ForwardingFlags,
    private readonly file: string,
    private readonly io: Io,
  ) {}

  /** Refuses bad addresses and keys now, before the program starts. */
  static async open(flags: ForwardingFlags, file: string, io: Io): Promise<Forwarding> {
    const forwarding = new Forwarding(flags, file, io);
    const database = (): Database => forwarding.database();
    const { pyroscope, socket } = flags;
    if (pyroscope !== undefined) {
      forwarding.pusher = new Pusher(
        new Pyroscope(pyroscopeOptionsOf({ ...flags, pyroscope }, io)),
        database,
        {
          settled: (run, failure) => forwarding.pushed(run, failure),
          hindered: (obstacle) => warn(io, `Cannot push to Pyroscope yet: ${obstacle}. Trying again.`),
        },
      );
    }
    if (flags.remote) {
      forwarding.sender = await Sender.connect(database, {
        socket,
        keys: keysOf(flags, "sender", io),
        database: file,
        settled: (run, fate) => forwarding.sent(run, fate),
        hindered: (obstacle) => warn(io, `Cannot send to ${socket}: ${obstacle}.`),
      });
    }
    return forwarding;
  }

  wrap(store: RunSink): RunSink {
    return {
      write: async (run, records) => {
        await store.write(run, records);
        this.sender?.write(run, records);
        if (this.pusher === null || records.at(-1)?.kind !== "end") return;
        this.unpushed.add(run);
        this.pusher.add(run);
      },
    };
  }

  /** Waits for what is left, then says how to send whatever did not get through. */
  async close(): Promise<void> {
    const { sender, pusher, flags } = this;
    await untilInterrupted((signal) =>
      Promise.all([
        sender && this.waitFor(sender, flags.socket, signal),
        pusher && this.waitFor(pusher, pusher.server.address, signal),
      ]),
    );
    const [unsent, unpushed] = [sender?.close() ?? [], pusher?.close() ?? []];
    if (unsent.length > 0) this.keepUnsent(unsent, sender?.obstacle ?? "the receiver did not answer");
    if (unpushed.length > 0) this.keepUnpushed(unpushed, pusher?.obstacle ?? "it did not answer");
    this.opened?.close();
  }

  private async waitFor(transfer: Transfer, address: string, signal: AbortSignal): Promise<void> {
    const { wait } = this.flags;
    const announce = (): void =>
      this.tell(`Waiting for ${address}, for up to ${formatWait(wait)} without an answer (--wait).`);
    const timer = setTimeout(announce, Math.min(MOMENT, wait / 2));
    await drain(transfer, wait, signal);
    clearTimeout(timer);
  }

  private database(): Database {
    return (this.opened ??= Database.open(this.file));
  }

  private sent(run: RunId, fate: Fate): void {
    if (fate.kind === "refused") return this.keepUnsent([run], fate.reason);
    if (fate.kind === "partial") return this.keepUnsent([run], TOO_OLD, "sent whole");
    const done = `Sent run ${shortId(run)} to ${this.flags.socket}`;
    if (fate.kind === "shown")
      return this.tell(`${done}. A monitor stores nothing, so it is also kept in ${this.shownFile()}.`);
    if (fate.kind === "shared") return this.tell(`${done}, which also uses ${this.shownFile()}.`);
    this.tell(`${done}.`);
    this.received.add(run);
    this.release(run);
  }

  private pushed(run: RunId, failure: string | null): void {
    if (failure !== null) return this.keepUnpushed([run], failure);
    this.tell(`Pushed run ${shortId(run)} to ${this.pusher?.server.address}.`);
    this.unpushed.delete(run);
    this.release(run);
  }

  private release(run: RunId): void {
    if (this.unpushed.has(run) || !this.received.delete(run)) return;
    try {
      this.database().delete(run);
    } catch (error) {
      warn(this.io, `Run ${shortId(run)} was delivered, but its local copy remains: ${messageOf(error)}`);
    }
  }

  private keepUnsent(runs: RunId[], reason: string, verb = "sent"): void {
    const key = keyFileOf(this.flags, this.io);
    const options = ["--socket", this.flags.socket, ...(key === null ? [] : ["--key", key])];
    this.keep(runs, `${verb} to ${this.flags.socket}: ${reason}`, "send", options);
  }

  private keepUnpushed(runs: RunId[], reason: string): void {
    const { pyroscopeService: service, pyroscopeTenant: tenant, pyroscopeLabel: labels = [] } = this.flags;
    const options = [
      ["--pyroscope", this.pusher?.server.address],
      ["--pyroscope-service", service],
      ["--pyroscope-tenant", tenant],
      ...labels.map((label) => ["--pyroscope-label", label]),
    ].filter((option): option is string[] => option[1] !== undefined);
    this.keep(runs, `pushed to Pyroscope: ${reason}`, "push", options.flat());
  }

  private keep(runs: RunId[], problem: string, command: string, options: string[]): void {
    const [subject, kept] =
      runs.length === 1
        ? [`Run ${shortId(runs[0])} was`, "It is"]
        : [`${plural(runs.length, "run")} were`, "They are"];
    warn(
      this.io,
      `${subject} not ${problem.replace(/\.$/, "")}. ${kept} kept in ${this.shownFile()}. To ${command} later:`,
    );
    say(this.io, `  ${commandFor(command, runs, options, this.file, this.io)}`);
  }

  private shownFile(): string {
    const near = relative(this.io.cwd, this.file);
    return near.startsWith("..") ? this.file : near;
  }

  private tell(line: string): void {
    if (!this.flags.quiet) say(this.io, line);
  }
}
