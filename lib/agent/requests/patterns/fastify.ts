import { subscribe, unsubscribe } from "node:diagnostics_channel";
import type { Exchange, Framework } from "./framework";
import { Spies, loadedExports } from "./packages";

const CHANNEL = "tracing:fastify.request.handler:start";
const ROUTER = /[\\/]find-my-way[\\/]index\.js$/;

type Found = { store?: { config?: { url?: string } } } | null;

/**
 * Fastify's router knows the pattern of a request that a hook refuses, or that fails validation. Where the router
 * is bundled and cannot be watched, Fastify 5 still announces each request that reaches its handler.
 */
export function fastify(): Framework {
  const patterns = new WeakMap<object, string>();
  const spies = new Spies();
  /** The request that has arrived and is yet to be routed. */
  let unrouted: Exchange | null = null;
  const onHandler = (message: unknown): void => {
    const { request, route } = message as { request?: { raw?: object }; route?: { url?: string } };
    if (request?.raw && route?.url) patterns.set(request.raw, route.url);
  };
  return {
    hook() {
      unsubscribe(CHANNEL, onHandler);
      subscribe(CHANNEL, onHandler);
      for (const router of loadedExports(ROUTER))
        spies.add((router as Function | undefined)?.prototype, "find", (_router, [, url], found) => {
          const message = unrouted?.message as { url?: string } | null | undefined;
          const pattern = (found as Found)?.store?.config?.url;
          if (message && pattern && message.url === url) patterns.set(message, pattern);
          unrouted = null;
        });
    },
    unhook() {
      unsubscribe(CHANNEL, onHandler);
      spies.remove();
      unrouted = null;
    },
    expect: (exchange) => void (unrouted = exchange),
    patternOf: ({ message }) => patterns.get(message!) ?? null,
  };
}
