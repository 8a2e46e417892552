// The little of HTTP and WebSocket that Node's inspector needs. Loading `ws` alone takes as long as starting Node.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { type Socket, connect } from "node:net";
import type { Listener } from "../host/processes/types";
import type { Milliseconds } from "../model/units";

const LONGEST_REPLY_BYTES = 1024 * 1024;
/** As `inspector.close` does it. */
export const CLOSE_INSPECTOR = "process._debugEnd()";
const WILDCARDS: Record<string, string> = { "0.0.0.0": "127.0.0.1", "::": "::1" };

export interface Evaluated {
  value?: unknown;
  /** What the expression threw. */
  error?: string;
}

interface Reply {
  result?: {
    result: { value?: unknown };
    exceptionDetails?: { text: string; exception?: { description?: string } };
  };
  error?: { message: string };
}

/** One connection to a listener. Nothing is sent unless `isStillTargets` holds once it is made. */
class Connection {
  private received = Buffer.alloc(0);
  private wake = (): void => {};

  private constructor(readonly socket: Socket) {
    socket.on("data", (bytes) => {
      this.received = Buffer.concat([this.received, bytes]);
      if (this.received.length > LONGEST_REPLY_BYTES) socket.destroy();
      this.wake();
    });
    socket.on("error", () => {}).on("close", () => this.wake());
  }

  static async open(
    { address, port }: Listener,
    isStillTargets: () => boolean,
    patience: Milliseconds,
  ): Promise<Connection> {
    const socket = connect({ host: WILDCARDS[address] ?? address, port, noDelay: true });
    const connection = new Connection(
      socket.setTimeout(patience, () => socket.destroy(new Error("it is silent"))),
    );
    await once(socket, "connect");
    if (!isStillTargets()) socket.destroy();
    return connection;
  }

  async request(path: string, headers = ""): Promise<string> {
    this.socket.write(`GET ${path} HTTP/1.1\r\nHost: localhost\r\n${headers}\r\n`);
    await this.until(() => this.received.includes("\r\n\r\n"));
    return (await this.take(this.received.indexOf("\r\n\r\n") + 4)).toString("latin1");
  }

  async take(length: number): Promise<Buffer> {
    await this.until(() => this.received.length >= length);
    const taken = this.received.subarray(0, length);
    this.received = this.received.subarray(length);
    return taken;
  }

  async until(holds: () => boolean): Promise<void> {
    while (!holds()) {
      if (this.socket.destroyed) throw new Error("its inspector did not answer");
      await new Promise<void>((resume) => (this.wake = resume));
    }
  }
}

/** A text frame. The mask is all zeros, since no proxy stands between two processes on one machine. */
function evaluation(expression: string): Buffer {
  const params = { expression, includeCommandLineAPI: true, returnByValue: true, silent: true };
  const payload = Buffer.from(JSON.stringify({ id: 1, method: "Runtime.evaluate", params }));
  const head = Buffer.alloc(14);
  head.set([0x81, 0x80 | 127]);
  head.writeBigUInt64BE(BigInt(payload.length), 2);
  return Buffer.concat([head, payload]);
}

async function evaluateOn(connection: Connection, expression: string): Promise<Evaluated> {
  connection.socket.write(evaluation(expression));
  const short = (await connection.take(2))[1] & 0x7f;
  const size = short < 126 ? null : await connection.take(short === 126 ? 2 : 8);
  const length = size === null ? short : short === 126 ? size.readUInt16BE() : Number(size.readBigUInt64BE());
  const { result, error } = JSON.parse(String(await connection.take(length))) as Reply;
  const thrown = result?.exceptionDetails;
  return {
    value: result?.result.value,
    error: error?.message ?? thrown?.exception?.description ?? thrown?.text,
  };
}

export class InspectorClient {
  constructor(
    private readonly listener: Listener,
    private readonly isStillTargets: () => boolean,
  ) {}

  /** The path of its WebSocket, or null if this is no inspector. Its own thread answers, however busy the program is. */
  async findPath(patience: Milliseconds): Promise<string | null> {
    let connection: Connection | undefined;
    try {
      connection = await Connection.open(this.listener, this.isStillTargets, patience);
      const length = /^content-length: *(\d+)/im.exec(await connection.request("/json/list"))?.[1];
      const [{ type, id }] = JSON.parse(String(await connection.take(Number(length ?? 0)))) as Record<
        string,
        string
      >[];
      return type === "node" && /^[\w-]+$/.test(id) ? `/${id}` : null;
    } catch {
      return null;
    } finally {
      connection?.socket.destroy();
    }
  }

  /** Tries `expressions` until one gives something. `closing` closes the inspector, and is sent whatever becomes of them. */
  async evaluate(
    path: string,
    expressions: string[],
    closing: string | null,
    patience: Milliseconds,
  ): Promise<Evaluated> {
    const connection = await Connection.open(this.listener, this.isStillTargets, patience);
    try {
      const key = randomBytes(16).toString("base64");
      const upgrade = `Connection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: ${key}\r\n`;
      if (!(await connection.request(path, upgrade)).startsWith("HTTP/1.1 101"))
        throw new Error("its inspector refused");
      for (const expression of expressions) {
        const evaluated = await evaluateOn(connection, expression);
        if (evaluated.value !== undefined || evaluated.error !== undefined) return evaluated;
      }
      return {};
    } finally {
      // Closing holds the program's thread until every client has hung up, so the two go out together.
      connection.socket.end(closing === null ? "" : evaluation(closing));
      await connection.until(() => connection.socket.destroyed);
    }
  }
}
