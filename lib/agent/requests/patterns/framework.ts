import type { EventEmitter } from "node:events";

/** What is known of a request while it is open. */
export interface Exchange {
  method: string;
  /** As it arrived: frameworks change the URL on their way. */
  url: string;
  server: EventEmitter;
  /** What the framework was given, which HTTP/2's core API does without. */
  message: object | null;
}

/** Finds the pattern that one framework matched a request with. */
export interface Framework {
  /** Called as a server gets its first request, by when the framework is loaded. It may be called again. */
  hook?(server: EventEmitter): void;
  unhook?(): void;
  /** Called before the framework sees the request. */
  expect?(exchange: Exchange): void;
  /** Null if the request is not this framework's, or has matched no route so far. */
  patternOf(exchange: Exchange): string | null;
}
