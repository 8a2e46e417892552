import { table } from "../../host/originals";
import type { WaitedOn } from "../../model/request-topics";

/** What a type of async resource means for the request that it calls back. */
export interface ResourceKind {
  /** Null where the callback only had to wait for its turn. */
  on: WaitedOn | null;
  /** It outlives requests, as a pooled connection does, so it belongs to none. */
  shared: boolean;
  /** It holds one thread of libuv's pool from its start to its callback. */
  pooled: boolean;
}

function kind(on: WaitedOn | null, { shared = false, pooled = false } = {}): ResourceKind {
  return { on, shared, pooled };
}

export const TIMER = kind("timer");
export const CONNECTION = kind("network", { shared: true });

/** The names are those of Node's src/async_wrap.h. */
const KINDS: [RegExp, ResourceKind][] = [
  [/^Timeout$/, TIMER],
  [/^Immediate$/, kind(null)],
  [/^(?:FSREQ(?:CALLBACK|PROMISE)|FILEHANDLECLOSEREQ)$/, kind("file", { pooled: true })],
  [/^(?:FILEHANDLE|DIRHANDLE|FSEVENTWRAP|STATWATCHER)$/, kind("file")],
  [/^(?:HTTPCLIENTREQUEST|QUERYWRAP|WRITEWRAP|SHUTDOWNWRAP|UDPSENDWRAP|\w+CONNECTWRAP)$/, kind("network")],
  [/^(?:TCP|TLS|PIPE|UDP|HTTP|QUIC|JSSTREAM|DNSCHANNEL)/, CONNECTION],
  [/^(?:GET(?:ADDR|NAME)INFOREQWRAP|[A-Z0-9]+REQUEST)$/, kind("thread pool", { pooled: true })],
  [/^ZLIB$/, kind("thread pool")],
  [/^PROCESSWRAP$/, kind("child process")],
  [/^(?:MESSAGEPORT|WORKER)$/, kind("worker", { shared: true })],
];
const OTHER = kind("other");
const known = table<ResourceKind>();

export function kindOf(type: string): ResourceKind {
  return (known[type] ??= KINDS.find(([pattern]) => pattern.test(type))?.[1] ?? OTHER);
}
