import type { Milliseconds } from "../../model/units";

export interface ProcessFacts {
  pid: number;
  uid: number;
  /** A process that sets `process.title` shows only that. */
  command: string[];
  /** CPU time since it started. */
  cpu: Milliseconds;
  rssBytes: number;
  age: Milliseconds;
  isStopped: boolean;
}

export interface Listener {
  /** Tells it from a later one on the same port. */
  id: string;
  address: string;
  port: number;
}

/** What one kind of system says of other processes. Asking never signals them, or connects to them. */
export interface ProcessTable {
  pids(): number[];
  /** Null for one that is gone. */
  facts(pid: number): ProcessFacts | null;
  /** A path at which its program can be read. This and the rest throw if that is not allowed. */
  executable(pid: number): string;
  cwd(pid: number): string;
  nodeOptions(pid: number): string;
  /** Null where the system does not say. */
  catchesSigusr1(pid: number): boolean | null;
  openFiles(pid: number): string[];
  /** The TCP listeners of any process. */
  listeners(): Listener[];
  /** Those of `listeners` that are this process's, oldest first. */
  ownedBy(pid: number, listeners: Listener[]): Listener[];
  /** Whether its files or its network are this process's too. */
  shares(pid: number, what: "files" | "network"): boolean;
  /** A path by which this process reaches a path of the other's. */
  reach(pid: number, path: string): string;
}
