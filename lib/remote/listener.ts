import type * as Zmq from "zeromq";
import { SmileyError, codeOf, messageOf } from "../model/errors";
import { RECORDS_VERSION } from "../model/record-kinds";
import type { Milliseconds } from "../model/units";
import { parseAddress, requireKeys } from "./address";
import { TOO_LARGE, decodeRequest } from "./decode";
import { Intake, type Receiver } from "./intake";
import { requireFreePath } from "./ipc-path";
import { type Keys, keyBytes } from "./keys";
import {
  type Answer,
  MAX_MESSAGE_BYTES,
  Malformed,
  PROTOCOL,
  type Reply,
  type Request,
  checkProtocol,
} from "./protocol";
import { CONNECTION, loadZeroMq } from "./zeromq";

/** A refused sender tries again and again, and one line in this time says enough. */
const REPEAT_AFTER: Milliseconds = 60_000;

export interface ListenOptions {
  socket: string;
  keys: Keys<"receiver"> | null;
  log(line: string): void;
}

export interface Listener {
  /** With the port filled in. */
  endpoint: string;
  /** Settles when the listener has stopped. */
  stopped: Promise<void>;
  close(): Promise<void>;
}

export async function listen(receiver: Receiver, { socket, keys, log }: ListenOptions): Promise<Listener> {
  const address = parseAddress(socket, "receiver");
  requireKeys(address, keys !== null, "receiver");
  await requireFreePath(address.endpoint);
  const zmq = await loadZeroMq();
  // A context has one gatekeeper, so each listener needs a context of its own.
  const context = new zmq.Context({ blocky: false });
  const gate = new zmq.Reply({ context, linger: 0 });
  const router = new zmq.Router({
    ...CONNECTION,
    context,
    ipv6: address.ipv6,
    receiveHighWaterMark: 16,
    // ZeroMQ hangs up without a word beyond this, so it lies above the limit that gets a log line.
    maxMessageSize: 2 * MAX_MESSAGE_BYTES,
    ...(keys && {
      curveServer: true,
      curveSecretKey: keys.secretKey,
      zapDomain: "smiley",
      zapEnforceDomain: true,
    }),
  });
  const closeSockets = (): void => {
    router.close();
    gate.close();
  };

  const logRarely = withoutRepeats(log);
  const mismatch = keys
    ? "it has no keys, or keys made for another receiver"
    : "it uses keys and this receiver has none, or it is not smiley";
  router.events.on("handshake:error:protocol", () => logRarely(`Refused a connection: ${mismatch}.`));
  try {
    await gate.bind("inproc://zeromq.zap.01");
    await router.bind(address.endpoint).catch((error: unknown) => refuseAddress(socket, error));
    const intake = new Intake(receiver, log);
    const stopped = Promise.all([admit(gate, keys, logRarely), serve(router, intake, log)])
      .then(() => {})
      .finally(closeSockets);
    return {
      endpoint: router.lastEndpoint ?? socket,
      stopped,
      close: () => {
        closeSockets();
        return stopped;
      },
    };
  } catch (error) {
    closeSockets();
    throw error;
  }
}

function refuseAddress(socket: string, error: unknown): never {
  const remedy =
    codeOf(error) === "EADDRINUSE"
      ? "Stop what uses it, or choose another with --socket."
      : socket.startsWith("ipc:")
        ? "Give a short path in a folder that you can write to."
        : "Give an IP address of this machine, or 0.0.0.0 for all of them.";
  throw new SmileyError(`Cannot listen on ${socket}: ${messageOf(error)}. ${remedy}`);
}

/** CURVE alone lets in anyone who knows the receiver's public key. See https://rfc.zeromq.org/spec/27/. */
async function admit(
  gate: Zmq.Reply,
  keys: Keys<"receiver"> | null,
  log: (line: string) => void,
): Promise<void> {
  const known = Object.values(keys?.senders ?? {}).map(keyBytes);
  for await (const [version, id, , peer, , , key] of gate) {
    const allowed = key !== undefined && known.some((each) => each?.equals(key));
    if (!allowed)
      log(`Refused a sender at ${peer.toString() || "this machine"}: its key is not in the receiver's file.`);
    if (!gate.closed)
      await gate.send([version, id, allowed ? "200" : "400", allowed ? "OK" : "Unknown key", "", ""]);
  }
}

async function serve(router: Zmq.Router, intake: Intake, log: (line: string) => void): Promise<void> {
  for await (const [sender, ...frames] of router) {
    let request: Request | undefined;
    let answer: Answer;
    try {
      if (frames.reduce((sum, frame) => sum + frame.length, 0) > MAX_MESSAGE_BYTES)
        throw new Malformed(TOO_LARGE);
      checkProtocol(frames[0]);
      request = decodeRequest(frames[1]);
      if (frames.length !== 3) throw new Malformed("it does not have three parts");
      answer = await intake.take(request, frames[2]);
    } catch (error) {
      log(`Dropped a malformed message: ${messageOf(error)}.`);
      answer = { status: "refused", reason: messageOf(error) };
    }
    // Even a message that cannot be read is answered, which tells a sender of another version about this one.
    const { stream = "unknown", ticket = 0 } = request ?? {};
    const reply: Reply = { ...answer, stream, ticket, version: RECORDS_VERSION };
    // A reply that is lost is asked for again.
    if (!router.closed) await router.send([sender, PROTOCOL, JSON.stringify(reply)]).catch(() => {});
  }
}

function withoutRepeats(log: (line: string) => void): (line: string) => void {
  const recent = new Set<string>();
  return (line) => {
    if (recent.has(line)) return;
    recent.add(line);
    setTimeout(() => recent.delete(line), REPEAT_AFTER).unref();
    log(line);
  };
}
