import { express } from "./express";
import { fastify } from "./fastify";
import type { Exchange, Framework } from "./framework";
import { hono } from "./hono";
import { koa } from "./koa";

/** Asks each framework in turn. NestJS runs on Express or Fastify, and gives them its patterns. */
export class Patterns {
  private readonly frameworks: Framework[] = [fastify(), koa(), hono(), express()];
  private servers = new WeakSet<object>();

  expect(exchange: Exchange): void {
    if (!this.servers.has(exchange.server)) {
      this.servers.add(exchange.server);
      for (const framework of this.frameworks) attempt(() => framework.hook?.(exchange.server));
    }
    for (const framework of this.frameworks) framework.expect?.(exchange);
  }

  of(exchange: Exchange): string | null {
    for (const framework of this.frameworks) {
      const pattern = attempt(() => framework.patternOf(exchange));
      if (typeof pattern === "string") return pattern;
    }
    return null;
  }

  stop(): void {
    this.servers = new WeakSet();
    for (const framework of this.frameworks) attempt(() => framework.unhook?.());
  }
}

/** These read other packages' insides, which a new version may change. The path is then folded instead. */
function attempt<Result>(work: () => Result): Result | null {
  try {
    return work();
  } catch {
    return null;
  }
}
