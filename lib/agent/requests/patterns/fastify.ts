import { subscribe, unsubscribe } from "node:diagnostics_channel";
import type { Framework } from "./framework";

const CHANNEL = "tracing:fastify.request.handler:start";

/** Fastify 5 announces each request as its handler starts. */
export function fastify(): Framework {
  const patterns = new WeakMap<object, string>();
  const onHandler = (message: unknown): void => {
    const { request, route } = message as { request?: { raw?: object }; route?: { url?: string } };
    if (request?.raw && route?.url) patterns.set(request.raw, route.url);
  };
  const unhook = (): void => void unsubscribe(CHANNEL, onHandler);
  return {
    hook() {
      unhook();
      subscribe(CHANNEL, onHandler);
    },
    unhook,
    patternOf: ({ message }) => patterns.get(message!) ?? null,
  };
}
