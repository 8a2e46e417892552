import { subscribe, unsubscribe } from "node:diagnostics_channel";
import type { EventEmitter } from "node:events";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { IncomingHttpHeaders, ServerHttp2Stream } from "node:http2";
import { apply, defineProperty, getPrototypeOf } from "../../host/originals";
import type { Follower } from "./follower";
import { Patterns } from "./patterns";
import type { Exchange } from "./patterns/framework";
import type { Request } from "./request";
import type { Route } from "./route";
import { type Routes, foldPath, pathOf } from "./routes";

const FIRST_ERROR_STATUS = 500;
const START = "http.server.request.start";
const FINISH = "http.server.response.finish";
type Started = { request: IncomingMessage; response: ServerResponse; server: EventEmitter };

/** Finds where the requests of `node:http` and `node:http2` start and end. */
export class Servers {
  private readonly patterns = new Patterns();
  private readonly requests = new WeakMap<object, Request>();
  private readonly streams = new WeakMap<object, Exchange>();
  private readonly netServer: object = (require("node:net") as typeof import("node:net")).Server.prototype;
  private emit: unknown;

  constructor(
    private readonly follower: Follower,
    private readonly routes: Routes,
    private readonly onError: (error: unknown) => void,
  ) {}

  start(): void {
    subscribe(START, this.onStart);
    subscribe(FINISH, this.onFinish);
    this.follower.onHttp2 = () => this.watchStreams();
  }

  stop(): void {
    unsubscribe(START, this.onStart);
    unsubscribe(FINISH, this.onFinish);
    this.patterns.stop();
    const own = this.netServer as { emit?: unknown };
    if (own.emit === this.emit) delete own.emit;
    this.emit = undefined;
  }

  private readonly onStart = this.guarded((started: unknown) => {
    const { request: message, response, server } = started as Started;
    const request = this.arrive({ method: message.method!, url: message.url!, server, message }, true);
    this.requests.set(response, request);
    // It comes after every response, but then the request has ended already.
    response.on(
      "close",
      this.guarded(() => this.follower.end(request, "aborted", 0)),
    );
  });

  private readonly onFinish = this.guarded((finished: unknown) => {
    const { response } = finished as Started;
    const request = this.requests.get(response);
    if (request !== undefined) this.answered(request, response.statusCode);
  });

  /** Node 20 has no channel for HTTP/2, and the classes of its servers can be reached only through `net`'s. */
  private watchStreams(): void {
    if (this.emit !== undefined) return;
    const { netServer } = this;
    const inherited = (): Function => (getPrototypeOf(netServer) as { emit: Function }).emit;
    const own = Object.hasOwn(netServer, "emit") ? (netServer as { emit: Function }).emit : null;
    const onEvent = this.guarded(([server, event, ...values]: unknown[]) => {
      if (event === "stream")
        this.onStream(
          server as EventEmitter,
          values[0] as ServerHttp2Stream,
          values[1] as IncomingHttpHeaders,
        );
      const exchange = event === "request" && this.streams.get((values[0] as { stream?: object }).stream!);
      if (exchange) exchange.message = values[0] as object;
    });
    const isOn = (): boolean => this.emit === passThrough;
    function passThrough(this: object, ...args: unknown[]): unknown {
      if (isOn()) onEvent([this, ...args]);
      return apply(own ?? inherited(), this, args);
    }
    defineProperty(netServer, "emit", {
      value: (this.emit = passThrough),
      writable: true,
      configurable: true,
    });
  }

  private onStream(
    server: EventEmitter,
    stream: ServerHttp2Stream,
    headers: IncomingHttpHeaders | undefined,
  ): void {
    if (typeof stream?.respond !== "function") return;
    const exchange = { method: headers![":method"]!, url: headers![":path"] ?? "/", server, message: null };
    const request = this.arrive(exchange, false);
    this.streams.set(stream, exchange);
    const end = this.guarded(() => {
      const status = Number(stream.sentHeaders?.[":status"] ?? 0);
      if (stream.aborted || status === 0) this.follower.end(request, "aborted", status);
      else this.answered(request, status);
    });
    stream.on("finish", end).on("close", end);
  }

  private arrive(exchange: Exchange, onItsConnection: boolean): Request {
    this.patterns.expect(exchange);
    return this.follower.arrive(() => this.routeOf(exchange), onItsConnection);
  }

  private answered(request: Request, status: number): void {
    this.follower.end(request, status >= FIRST_ERROR_STATUS ? "error" : "ok", status);
  }

  private routeOf(exchange: Exchange): Route {
    const pattern = this.patterns.of(exchange);
    if (pattern !== null) return this.routes.get(`${exchange.method} ${pattern}`, "named");
    return this.routes.get(`${exchange.method} ${foldPath(pathOf(exchange.url))}`, "folded");
  }

  /** What a channel's subscriber or a listener throws would end the program. */
  private guarded<Value = void>(work: (value: Value) => void): (value: Value) => void {
    return (value) => {
      try {
        work(value);
      } catch (error) {
        this.onError(error);
      }
    };
  }
}
