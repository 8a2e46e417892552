// The built-ins that the agent needs while the program runs, taken before it can replace them.
// For the same reason the agent's loops use indexes, and its tables are objects without a prototype.
import type { Microseconds } from "../model/units";

export const { apply, construct, defineProperty, getPrototypeOf } = Reflect;
export const { stringify, parse } = JSON;
export const { create, setPrototypeOf } = Object;
const { getOwnPropertyDescriptor, hasOwn } = Object;
export const { add, load, store, compareExchange, wait, notify } = Atomics;
export const Bytes = Uint8Array;
export const Numbers = Float64Array;
export const Integers = Int32Array;
export const {
  closeSync,
  copyFileSync,
  existsSync,
  fstatSync,
  linkSync,
  openSync,
  readFileSync,
  renameSync,
  unlinkSync,
  writeSync,
} = require("node:fs") as typeof import("node:fs");

const { hrtime } = process;

export function monotonicTime(): Microseconds {
  const time = hrtime();
  return time[0] * 1e6 + (time[1] - (time[1] % 1000)) / 1000;
}

/** A method as a function that takes its receiver first. */
export function uncurry<This, Args extends unknown[], Result>(
  method: (this: This, ...args: Args) => Result,
): (self: This, ...args: Args) => Result {
  return Function.prototype.call.bind(method) as (self: This, ...args: Args) => Result;
}

export const includes = uncurry(String.prototype.includes);
export const startsWith = uncurry(String.prototype.startsWith);
export const endsWith = uncurry(String.prototype.endsWith);
export const substring = uncurry(String.prototype.substring);
export const replace = uncurry(RegExp.prototype[Symbol.replace] as (text: string, by: string) => string);
export const encodeText = TextEncoder.prototype.encode.bind(new TextEncoder());

export function table<Value>(): Record<string, Value | undefined> {
  return create(null) as Record<string, Value | undefined>;
}

/** An array that inherits nothing, so that no `toJSON` or setter of the program's applies to it. */
export function list<Value>(): Value[] {
  return setPrototypeOf([], null) as Value[];
}

/** The value of a data property, without running a getter. `owner` must not be a proxy. */
export function ownValue(owner: object, key: PropertyKey): unknown {
  const property = getOwnPropertyDescriptor(owner, key);
  return property !== undefined && hasOwn(property, "value") ? property.value : undefined;
}

type Method = (this: never, ...args: never[]) => unknown;

/** Puts a wrapper in a method's place, with the same name, length, own properties and visibility. */
export function wrapMethod<Wrapped extends Method>(
  owner: object,
  name: string,
  wrap: (original: Wrapped) => Wrapped,
): void {
  const original = (owner as Record<string, unknown>)[name];
  if (typeof original !== "function") return;
  const wrapper = wrap(original as Wrapped);
  for (const key of Reflect.ownKeys(original)) {
    if (key !== "prototype") defineProperty(wrapper, key, Reflect.getOwnPropertyDescriptor(original, key)!);
  }
  const before = getOwnPropertyDescriptor(owner, name);
  defineProperty(owner, name, { value: wrapper, writable: true, configurable: true });
  undoLog?.unshift(() => {
    // One that the program has wrapped in turn must stay.
    if (ownValue(owner, name) !== wrapper) return;
    if (before === undefined) Reflect.deleteProperty(owner, name);
    else defineProperty(owner, name, before);
  });
}

let undoLog: (() => void)[] | null = null;

/** Gives a function that puts back every method that is wrapped until it is called. */
export function keepUndoLog(): () => void {
  const log = (undoLog = [] as (() => void)[]);
  return () => {
    undoLog = null;
    for (const undo of log) undo();
  };
}
