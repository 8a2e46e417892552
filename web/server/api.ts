import express, { type Request, type Response, type Router } from "express";
import { SmileyError } from "../../lib/model/errors";
import { checkLabel } from "../../lib/model/label";
import { flag, parseInput } from "../../lib/query/input";
import { LIBRARY_QUERIES } from "../../lib/query/registry";
import type { QueryTable } from "../../lib/query/views";
import { HttpError } from "./errors";
import { withUpload } from "./upload";
import type { WorkerPool } from "./worker-pool";

const LONGEST_LABEL = 200;

function paramsOf(request: Request): Record<string, string> {
  const entries = Object.entries({ ...request.query, ...request.params });
  const repeated = entries.find(([, value]) => typeof value !== "string");
  if (repeated) throw new SmileyError(`The parameter "${repeated[0]}" is given more than once.`, "usage");
  return Object.fromEntries(entries) as Record<string, string>;
}

function labelOf(label: unknown): string | null {
  if (label === null) return null;
  if (typeof label !== "string") throw new SmileyError('Send JSON whose "label" is text, or null.', "usage");
  if (label.length > LONGEST_LABEL)
    throw new SmileyError(`A label can be at most ${LONGEST_LABEL} characters long.`, "usage");
  checkLabel(label.trim());
  return label.trim() || null;
}

/** The routes under `api/`, as docs/web-app.md describes them. */
export function apiRoutes(pool: WorkerPool, uploadLimit: number): Router {
  const read = (table: QueryTable, name?: string) => async (request: Request, response: Response) => {
    const { query, ...params } = paramsOf(request);
    const gone = new AbortController();
    response.on("close", () => gone.abort());
    const json = await pool.run({ kind: "query", table, name: name ?? query, params }, gone.signal);
    response.type("json").send(json);
  };
  const otherMethods = (allowed: string) => (request: Request, response: Response) => {
    response.set("Allow", allowed);
    throw new HttpError(405, `${request.method} is not possible here. Use ${allowed}.`);
  };
  const api = express.Router();

  api
    .route("/runs")
    .get(read("query", "list"))
    .post(async (request, response) => {
      const { name = "upload", label = null } = paramsOf(request);
      const task = { kind: "import", name, label: labelOf(label) ?? undefined } as const;
      const json = await withUpload(request, uploadLimit, (file) => pool.run({ ...task, file }));
      response.status(201).type("json").send(json);
    })
    .all(otherMethods("GET, POST"));

  api
    .route("/runs/:run")
    .get(read("query of a run", "show"))
    .patch(express.json(), async (request, response) => {
      const label = labelOf((request.body as { label?: unknown } | undefined)?.label);
      const json = await pool.run({ kind: "relabel", run: request.params.run, label });
      response.type("json").send(json);
    })
    .delete(async (request, response) => {
      const { force } = parseInput({ force: flag() }, paramsOf(request));
      await pool.run({ kind: "delete", run: request.params.run, force });
      response.status(204).end();
    })
    .all(otherMethods("GET, PATCH, DELETE"));

  api.route("/runs/:run/:query").get(read("query of a run")).all(otherMethods("GET"));
  api.route("/views/:query").get(read("view")).all(otherMethods("GET"));
  for (const name of Object.keys(LIBRARY_QUERIES))
    api.route(`/${name}`).get(read("query", name)).all(otherMethods("GET"));

  return api;
}
