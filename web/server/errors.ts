import type { ErrorRequestHandler } from "express";
import { STILL_RECORDING } from "../../lib/api/delete";
import { type ErrorKind, SmileyError, codeOf, messageOf } from "../../lib/model/errors";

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

/** Answers `{ "error": "…" }`, never a stack trace. */
export const answerError: ErrorRequestHandler = (error: unknown, _request, response, next) => {
  if (response.headersSent) return next(error);
  return void response.status(statusOf(error)).json({ error: messageOf(error) });
};
