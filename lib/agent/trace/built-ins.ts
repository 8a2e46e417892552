// Private copies, taken before the program can replace the originals. Code in this folder calls no method
// through a shared prototype, and runs no regular expression, which would change the program's `RegExp.$1`.
import { types } from "node:util";

export { ownValue } from "../../host/originals";

const { bind, call } = Function.prototype;

/** Turns a method into a function that takes `this` first. */
const uncurry = bind.bind(call) as <Args extends unknown[], Result>(
  method: (...args: Args) => Result,
) => (self: unknown, ...args: Args) => Result;

function getter<Result>(owner: object, key: PropertyKey): (self: unknown) => Result {
  return uncurry(Object.getOwnPropertyDescriptor(owner, key)?.get as () => Result);
}

export const { getOwnPropertyDescriptor, getOwnPropertySymbols, getPrototypeOf, hasOwn, keys } = Object;
export const { isArray } = Array;
export const { floor, max, min } = Math;
export const Bytes = Uint8Array;
export const Positions = Int32Array;
export const Memory = ArrayBuffer;
export const is = { ...types };

export const { fromCharCode } = String;
export const charAt = uncurry(String.prototype.charAt);
export const charCodeAt = uncurry(String.prototype.charCodeAt);
export const indexOf = uncurry(String.prototype.indexOf);
export const slice = uncurry(String.prototype.slice);
export const startsWith = uncurry(String.prototype.startsWith);
export const toLowerCase = uncurry(String.prototype.toLowerCase);
export const toUpperCase = uncurry(String.prototype.toUpperCase);
export const numberToString = uncurry(Number.prototype.toString);
export const symbolToString = uncurry(Symbol.prototype.toString);
export const functionSource = uncurry(Function.prototype.toString);
export const isEnumerable = uncurry(Object.prototype.propertyIsEnumerable);

export const dateTime = uncurry(Date.prototype.getTime);
export const dateToIso = uncurry(Date.prototype.toISOString);
export const regExpSource = getter<string>(RegExp.prototype, "source");
/** `flags` itself would read each of these through the object. */
export const REGEXP_FLAGS = Object.entries({
  hasIndices: "d",
  global: "g",
  ignoreCase: "i",
  multiline: "m",
  dotAll: "s",
  unicode: "u",
  unicodeSets: "v",
  sticky: "y",
}).map(([name, letter]) => ({ letter, isSet: getter<boolean>(RegExp.prototype, name) }));

export const unbox = {
  Number: uncurry(Number.prototype.valueOf),
  String: uncurry(String.prototype.valueOf),
  Boolean: uncurry(Boolean.prototype.valueOf),
  BigInt: uncurry(BigInt.prototype.valueOf),
  Symbol: uncurry(Symbol.prototype.valueOf),
};

export const mapSize = getter<number>(Map.prototype, "size");
export const mapEntries = uncurry(Map.prototype.entries);
export const nextEntry = uncurry<[], IteratorResult<[unknown, unknown]>>(new Map().entries().next);
export const setSize = getter<number>(Set.prototype, "size");
export const setValues = uncurry(Set.prototype.values);
export const nextMember = uncurry<[], IteratorResult<unknown>>(new Set().values().next);

const typedArrayPrototype = Object.getPrototypeOf(Uint8Array.prototype) as Uint8Array;
export const typedArrayLength = getter<number>(typedArrayPrototype, "length");
export const copyBytes = uncurry(typedArrayPrototype.set);
export const writeUtf8 = uncurry(
  (Buffer.prototype as { utf8Write: (text: string, offset: number, room: number) => number }).utf8Write,
);
export const bufferLength = getter<number>(ArrayBuffer.prototype, "byteLength");
export const viewLength = getter<number>(DataView.prototype, "byteLength");
export const urlHref = getter<string>(URL.prototype, "href");
export const URL_PROTOTYPE: object = URL.prototype;
export const QUERY_PROTOTYPE: object = URLSearchParams.prototype;
export const querySize = getter<number>(QUERY_PROTOTYPE, "size");
export const queryEntries = uncurry(URLSearchParams.prototype.entries);
export const nextQueryEntry = uncurry<[], IteratorResult<[string, string]>>(
  new URLSearchParams().entries().next,
);

/** A subclass whose methods are its own, so that replacing the built-in's does not reach them. */
function detach(subclass: { prototype: object }): void {
  const original = Object.getPrototypeOf(subclass.prototype) as object;
  const { constructor: _constructor, ...methods } = Object.getOwnPropertyDescriptors(original);
  Object.defineProperties(subclass.prototype, methods);
}

// The constructors are spelled out because the default one passes its arguments on through an iterator.
export class PrivateMap<Key, Value> extends Map<Key, Value> {
  constructor() {
    super();
  }
}
export class PrivateWeakMap<Key extends object, Value> extends WeakMap<Key, Value> {
  constructor() {
    super();
  }
}
detach(PrivateMap);
detach(PrivateWeakMap);
