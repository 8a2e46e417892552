import { type ErrorKind, SmileyError } from "../../../lib/model/errors";
import { queryString } from "../shell/route";
import type { DataSource } from "./source";

const KINDS: Record<number, ErrorKind> = { 400: "usage", 404: "not-found" };

/** Paths are relative, so that the app works wherever it is mounted. */
async function request<Result>(path: string, init?: RequestInit): Promise<Result> {
  const response = await fetch(`api/${path}`, init).catch(() => {
    throw new SmileyError("The server does not answer. Check that `smiley server` is still running.");
  });
  if (response.ok) return (response.status === 204 ? undefined : await response.json()) as Result;
  const body = (await response.json().catch(() => null)) as { error?: string } | null;
  throw new SmileyError(body?.error ?? `The server answered ${response.status}.`, KINDS[response.status]);
}

export const httpSource: DataSource = {
  view: (name, params, signal) => request(`views/${name}${queryString(params)}`, { signal }),
  editor: {
    relabel: (run, label) =>
      request(`runs/${encodeURIComponent(run)}`, {
        method: "PATCH",
        headers: { "content-type": "application/json" },
        body: JSON.stringify({ label }),
      }),
    delete: (run, force) =>
      request(`runs/${encodeURIComponent(run)}${queryString({ force })}`, { method: "DELETE" }),
    import: (file) =>
      request(`runs${queryString({ name: file.name })}`, {
        method: "POST",
        headers: { "content-type": "application/octet-stream" },
        body: file,
      }),
  },
  report: null,
};
