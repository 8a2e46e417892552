import { SmileyError, codeOf, messageOf } from "../model/errors";
import type { Run } from "../model/run";
import type { Milliseconds } from "../model/units";
import { percentDecoded } from "../model/url";

// The rules here follow docs/sources/reference-server-api/index.md, api/model/labelset and
// pkg/ingester/pyroscope/ingest_handler.go in https://github.com/grafana/pyroscope.

const REQUEST_TIMEOUT: Milliseconds = 30_000;
const MAX_REASON_LENGTH = 300;
/** The server's parser of `service{name=value,…}` has no escapes. */
const BREAKS_VALUE = /[,{}\p{Cc}]/gu;

/** Whatever fails behind the handler is answered with 422, so only the text tells a refusal from an outage. */
const PROFILE_AT_FAULT =
  /parsing IngestInput|invalid_argument|unauthenticated|permission_denied|ingestion window/;

export interface PyroscopeOptions {
  url: string;
  service?: string;
  /** Each `name=value`. */
  labels?: readonly string[];
  tenant?: string;
  /** Where credentials come from. */
  env: NodeJS.ProcessEnv;
}

export interface Upload {
  /** Gzipped pprof. */
  body: Buffer;
  /** Milliseconds since the epoch. */
  from: number;
  until: number;
}

/** `reason` is a clause. A failure without `retryAfter` would only happen again. */
export type UploadFailure = { reason: string; retryAfter?: Milliseconds };

function usage(message: string): SmileyError {
  return new SmileyError(message, "usage");
}

/** A Pyroscope server's ingestion API. No message from here holds a password or token. */
export class Pyroscope {
  /** Without credentials or query, and so fit to show. */
  readonly address: string;
  private readonly service: string | undefined;
  private readonly labels: [string, string][];
  private readonly headers: Record<string, string> = { "Content-Type": "application/octet-stream" };
  private readonly secrets: string[] = [];

  constructor({ url: text, service, labels = [], tenant, env }: PyroscopeOptions) {
    const url = URL.canParse(text) ? new URL(text) : null;
    if (url === null || !/^https?:$/.test(url.protocol) || url.search !== "" || url.hash !== "")
      throw usage(
        "The Pyroscope address must be an http or https URL with no query, such as http://localhost:4040.",
      );
    this.address = url.origin + url.pathname.replace(/\/ingest\/*$|\/+$/, "");
    if (service !== undefined && !/^[\w./-]+$/.test(service))
      throw usage(`The service name "${service}" may hold only letters, digits, "_", ".", "-" and "/".`);
    this.service = service;
    this.labels = labels.map(parseLabel);
    this.authorize(url, env);

    const organization = tenant ?? (env.PYROSCOPE_TENANT_ID || undefined);
    if (organization === undefined) return;
    if (!/^(?!\.\.?$)[\w!.*'()-]{1,150}$/.test(organization))
      throw usage("A Pyroscope tenant is up to 150 letters, digits and the marks ! - _ . * ' ( ).");
    this.headers["X-Scope-OrgID"] = organization;
  }

  serviceOf(run: Run): string {
    const project = run.root?.split(/[\\/]/).at(-1);
    return this.service ?? (run.label || project || "node").replace(/[^\w./-]+/g, "_");
  }

  /** Null once the server has taken it. */
  async upload(run: Run, { body, from, until }: Upload, signal: AbortSignal): Promise<UploadFailure | null> {
    const query = new URLSearchParams({
      name: this.seriesOf(run),
      from: String(Math.floor(from / 1000)),
      until: String(Math.ceil(until / 1000)),
      format: "pprof",
      spyName: "smiley",
    });
    // `AbortSignal.any` would keep each request alive for as long as `signal`, which is the service's life.
    const request = new AbortController();
    const abort = (): void => request.abort(new Error("it did not answer"));
    const timer = setTimeout(abort, REQUEST_TIMEOUT);
    signal.addEventListener("abort", abort);
    try {
      const response = await fetch(`${this.address}/ingest?${query}`, {
        method: "POST",
        headers: this.headers,
        body: new Uint8Array(body),
        // Following one would send the profile to a place that the user did not name.
        redirect: "manual",
        signal: request.signal,
      });
      const text = await response.text();
      return response.ok ? null : this.failureOf(response, text);
    } catch (error) {
      const cause = (error as Error).cause ?? error;
      return {
        reason: this.withoutSecrets(messageOf(cause) || (codeOf(cause) ?? "it cannot be reached")),
        retryAfter: 0,
      };
    } finally {
      clearTimeout(timer);
      signal.removeEventListener("abort", abort);
    }
  }

  private seriesOf(run: Run): string {
    const automatic = run.host ? [["hostname", run.host.replace(BREAKS_VALUE, "_")] as const] : [];
    const labels = [...new Map([...automatic, ...this.labels])].filter(([, value]) => value !== "");
    return `${this.serviceOf(run)}{${labels.map(([name, value]) => `${name}=${value}`).join(",")}}`;
  }

  private authorize(url: URL, env: NodeJS.ProcessEnv): void {
    const inUrl = url.username !== "" || url.password !== "";
    const user = inUrl ? percentDecoded(url.username) : env.PYROSCOPE_BASIC_AUTH_USER;
    const password = (inUrl ? percentDecoded(url.password) : env.PYROSCOPE_BASIC_AUTH_PASSWORD) ?? "";
    const token = env.PYROSCOPE_AUTH_TOKEN?.trim();
    if (user || password) {
      const encoded = Buffer.from(`${user ?? ""}:${password}`).toString("base64");
      this.headers.Authorization = `Basic ${encoded}`;
      this.secrets.push(encoded, password || (user ?? ""));
    } else if (token) {
      if (!/^[!-~]+$/.test(token))
        throw usage("PYROSCOPE_AUTH_TOKEN holds characters that a token cannot have.");
      this.headers.Authorization = `Bearer ${token}`;
      this.secrets.push(token);
    }
  }

  private failureOf({ status, headers }: Response, text: string): UploadFailure {
    const said = this.withoutSecrets(text).replace(/\s+/g, " ").trim().slice(0, MAX_REASON_LENGTH);
    const reason = `it answered ${status}${said && ` (${said})`}${adviceFor(status, said)}`;
    const isOutage = status === 422 && !PROFILE_AT_FAULT.test(text);
    if (status < 500 && status !== 408 && status !== 429 && !isOutage) return { reason };
    return { reason, retryAfter: Number(headers.get("Retry-After")) * 1000 || 0 };
  }

  private withoutSecrets(text: string): string {
    return this.secrets.reduce((rest, secret) => rest.replaceAll(secret, "***"), text);
  }
}

function adviceFor(status: number, said: string): string {
  if (status === 401 || status === 403)
    return ". Check --pyroscope-tenant, and PYROSCOPE_BASIC_AUTH_USER and PYROSCOPE_BASIC_AUTH_PASSWORD, or PYROSCOPE_AUTH_TOKEN";
  if (status < 400 || status === 404) return ". Check the address";
  return /ingestion window/i.test(said) ? ". Use smiley push --now for an old run" : "";
}

function parseLabel(text: string): [string, string] {
  const [, name, value] = /^((?!__)[a-z_]\w*)=(.*)$/is.exec(text) ?? [];
  if (name === undefined || value.search(BREAKS_VALUE) >= 0)
    throw usage(
      `The label "${text}" must be NAME=VALUE, with letters, digits and "_" in the name and no comma or brace in the value.`,
    );
  return [name, value];
}
