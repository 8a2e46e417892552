import { createHash, timingSafeEqual } from "node:crypto";
import { BlockList, isIP } from "node:net";
import type { Request, RequestHandler } from "express";
import { HttpError } from "./errors";

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("::1", "ipv6");

export function isLoopback(address: string): boolean {
  const family = isIP(address);
  return family !== 0 && LOOPBACK.check(address, family === 6 ? "ipv6" : "ipv4");
}

const SECURITY_HEADERS = {
  "Content-Security-Policy":
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  "Cross-Origin-Resource-Policy": "same-origin",
  "Referrer-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-store",
};

export const securityHeaders: RequestHandler = (_request, response, next) => {
  response.set(SECURITY_HEADERS);
  next();
};

/** Without a token, a run's source and values are for this machine, or for hosts that the owner names. */
export function knownHostsOnly(hosts: readonly string[]): RequestHandler {
  const named = new Set(hosts.map((host) => host.toLowerCase()));
  return (request, _response, next) => {
    // Another name for this address may be an attacker's, pointed here to pass as the same origin.
    const [, bracketed, plain] = /^(?:\[(.*)\]|([^:]*))(?::\d*)?$/.exec(request.headers.host ?? "") ?? [];
    const name = (bracketed ?? plain ?? "").toLowerCase();
    if (named.has(name)) return next();
    if (name !== "localhost" && !isLoopback(name))
      throw new HttpError(403, `The host "${name}" is not allowed. Use localhost, or serve with a token.`);
    const peer = request.socket.remoteAddress;
    if (peer !== undefined && !isLoopback(peer))
      throw new HttpError(403, "Requests from other machines need a server with a token.");
    return next();
  };
}

function digest(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}

/** Takes the token from the URL once and keeps it in a cookie, out of history and copied links. */
export function tokenRequired(token: string): RequestHandler {
  const expected = digest(token);
  const matches = (given: unknown): boolean =>
    typeof given === "string" && timingSafeEqual(digest(given), expected);
  // Cookies ignore the port, so each token has a name of its own.
  const cookie = `smiley-${digest(`name ${token}`).toString("hex").slice(0, 8)}`;
  const cookiePattern = new RegExp(`(?:^|;\\s*)${cookie}=([\\w-]*)`);
  const fromCookie = (request: Request): string =>
    Buffer.from(cookiePattern.exec(request.headers.cookie ?? "")?.[1] ?? "", "base64url").toString();
  return (request, response, next) => {
    if (matches(request.query.token)) {
      if (request.path !== "/") return next();
      const options = {
        httpOnly: true,
        sameSite: "lax",
        secure: request.secure,
        path: request.baseUrl || "/",
      } as const;
      return response.cookie(cookie, Buffer.from(token).toString("base64url"), options).redirect("./");
    }
    const bearer = /^Bearer (.*)$/i.exec(request.headers.authorization ?? "")?.[1];
    if (matches(bearer) || matches(fromCookie(request))) return next();
    response.set("WWW-Authenticate", "Bearer");
    const problem = request.query.token ? "That is not this server's token." : "This server needs its token.";
    throw new HttpError(401, `${problem} Open the URL that it printed when it started.`);
  };
}

/** Browsers say where a request comes from. One with neither header is from a program, not from a page. */
export const sameOriginChanges: RequestHandler = (request, _response, next) => {
  if (request.method === "GET" || request.method === "HEAD") return next();
  const { origin, host, "sec-fetch-site": site } = request.headers;
  const sameOrigin =
    site === undefined ? origin === undefined || URL.parse(origin)?.host === host : site === "same-origin";
  if (!sameOrigin)
    throw new HttpError(403, "A change must come from smiley's own pages, not from another site.");
  return next();
};
