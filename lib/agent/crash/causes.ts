// What an error wraps, as text to follow its stack.
import { types } from "node:util";
import { list, ownValue, replace } from "../../host/originals";

const { isNativeError, isProxy } = types;
const { isArray } = Array;

/** `Promise.any` over a long list fails with an error for each item. */
const MOST_SHOWN = 50;

/** A worker's error and a `DOMException` only inherit from `Error`, and that of a `vm` context does not. */
export function isError(value: unknown): value is Error {
  return isNativeError(value) || value instanceof Error;
}

/** Anything can be thrown, a proxy too. */
function fieldOf(owner: unknown, key: PropertyKey): unknown {
  return typeof owner === "object" && owner !== null && !isProxy(owner) ? ownValue(owner, key) : undefined;
}

/** Of other objects only a message is kept: a failed request may hold credentials, and this text is not masked. */
function textOf(value: unknown): string {
  if (typeof value === "symbol" || typeof value === "function") return `a ${typeof value}`;
  if (typeof value !== "object" || value === null) return `${value}`;
  try {
    const stack = !isProxy(value) && isError(value) ? value.stack : undefined;
    if (typeof stack === "string") return stack;
  } catch {
    // A getter threw.
  }
  const message = fieldOf(value, "message");
  return typeof message === "string" ? message : "an object";
}

/** The `cause` and `errors` of an error, and theirs in turn, each indented on a new line. Empty if there are none. */
export function causesText(error: unknown): string {
  const seen = list<unknown>();
  seen[0] = error;

  function entry(label: string, value: unknown, indent: string): string {
    const start = `\n${indent}${label}: `;
    if (seen.length > MOST_SHOWN) return `${start}...`;
    for (let index = 0; index < seen.length; index++)
      if (seen[index] === value && typeof value === "object" && value !== null)
        return `${start}(shown above)`;
    seen[seen.length] = value;
    return start + replace(/\n/g, textOf(value), `\n${indent}`) + inside(value, `${indent}  `);
  }

  function inside(outer: unknown, indent: string): string {
    const cause = fieldOf(outer, "cause");
    let text = cause === undefined ? "" : entry("[cause]", cause, indent);
    const errors = fieldOf(outer, "errors");
    if (isProxy(errors) || !isArray(errors)) return text;
    let index = 0;
    for (; index < errors.length && seen.length <= MOST_SHOWN && index < MOST_SHOWN; index++)
      text += entry(`[errors][${index}]`, fieldOf(errors, index), indent);
    return index < errors.length ? `${text}\n${indent}... ${errors.length - index} more of [errors]` : text;
  }

  return inside(error, "  ");
}
