import type { ErrorRequestHandler } from "express";
import { STILL_RECORDING } from "../../lib/api/delete";
import { type ErrorKind, SmileyError, codeOf, messageOf } from "../../lib/model/errors";
import { sendRefusalPage } from "./refusal-page";

const STATUS: Record<ErrorKind, number> = { usage: 400, "not-found": 404, failure: 500 };

/** Express and its body parser also mark their errors with `status`. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function statusOf(error: unknown): number {
  if (codeOf(error) === STILL_RECORDING) return 409;
  if (error instanceof SmileyError) return STATUS[error.kind];
  const marked = (error as { status?: unknown } | null)?.status;
  return typeof marked === "number" ? marked : 500;
}

/** Answers `{ "error": "…" }`, or a page where a browser asked for one, and never a stack trace. */
export const answerError: ErrorRequestHandler = (error: unknown, request, response, next) => {
  if (response.headersSent) return next(error);
  const status = statusOf(error);
  response.status(status);
  const wantsPage = !request.path.startsWith("/api/") && request.accepts("json", "html") === "html";
  if (wantsPage) return sendRefusalPage(response, messageOf(error), status === 401 && request.path === "/");
  return void response.json({ error: messageOf(error) });
};
