import type { ValueOptions } from "../../model/trace-format";
import {
  getOwnPropertyDescriptor,
  getOwnPropertySymbols,
  hasOwn,
  is,
  isEnumerable,
  mapEntries,
  mapSize,
  min,
  nextEntry,
  nextMember,
  nextQueryEntry,
  queryEntries,
  querySize,
  setSize,
  setValues,
  typedArrayLength,
} from "./built-ins";
import { KeyLists } from "./key-lists";
import { type Key, Leaves } from "./leaves";
import { more } from "./literals";
import { MASK, type Masking } from "./masking";
import { functionText, opaqueText } from "./opaque-values";
import { type Kind, inheritedValue, kindOf, shapeOf } from "./shapes";

const HOLES_TO_SCAN = 1000;
const GLOBAL = globalThis;

/** How much of one value is shown. Its own members come first: only those nested in them compete for room. */
export interface Extent {
  width: number;
  /** In characters. */
  room: number;
  /** What each of the value's own members may take, however much those before it took. */
  leastRoom: number;
}

/** The objects that are being shown, innermost first. */
interface Path {
  object: object;
  depth: number;
  outer: Path | null;
  reference: number;
}

const join = (list: string, item: string): string =>
  list === "" || item === "" ? list + item : `${list}, ${item}`;
const wrap = (open: string, list: string, close: string): string =>
  list === "" ? open + close : `${open} ${list} ${close}`;

/** Shows a value on one line as `util.inspect` would, without running any of the program's code. */
export class Inspector {
  readonly leaves: Leaves;
  private readonly keys: KeyLists;
  /** Characters that the current value may still take. */
  private room = 0;
  private references = 0;

  constructor(
    private readonly options: ValueOptions,
    private readonly masking: Masking | null,
    public extent: Extent,
  ) {
    this.leaves = new Leaves(options, masking);
    this.keys = new KeyLists(options.width);
  }

  inspect(value: unknown): string {
    this.room = this.extent.room;
    this.references = 0;
    return this.value(value, null);
  }

  private value(value: unknown, path: Path | null): string {
    if (path?.depth === 0 && this.room < this.extent.leastRoom) this.room = this.extent.leastRoom;
    const room = this.room;
    const isObject = (typeof value === "object" && value !== null) || typeof value === "function";
    const text = isObject ? this.object(value, path) : this.leaves.primitive(value);
    this.room = min(this.room, room - text.length - 2);
    return text;
  }

  private object(object: object, outer: Path | null): string {
    if (is.isProxy(object)) return "Proxy { ... }";
    if (typeof object === "function") return this.leaves.plain(functionText(object));
    if (object === this.masking?.environment) return `process.env ${MASK}`;
    if (object === GLOBAL) return "Object [global] { ... }";
    for (let seen = outer; seen !== null; seen = seen.outer)
      if (seen.object === object) return `[Circular *${(seen.reference ||= ++this.references)}]`;
    const shape = shapeOf(object);
    // Reading an export that is not yet initialised would throw.
    if (shape.name === null && is.isModuleNamespaceObject(object)) return "[Module]";
    const path = { object, depth: outer === null ? 0 : outer.depth + 1, outer, reference: 0 };
    const name = shape.name === null ? "[Object: null prototype]" : this.leaves.name(shape.name);
    const text = this.contents(kindOf(object, shape), name, path);
    return path.reference > 0 ? `<ref *${path.reference}> ${text}` : text;
  }

  private contents(kind: Kind, name: string, path: Path): string {
    const { object } = path;
    if (kind === "error") return this.error(name, path);
    const opaque = kind === "object" || kind === "array" ? null : opaqueText(object, kind, name, this.leaves);
    if (opaque !== null) return opaque;
    // Out of room, a collection still shows its size, so that it is seen to grow.
    const isCut =
      path.depth > this.options.depth || ((kind === "object" || kind === "hidden") && !this.fits(0, path));
    // Even to know that an object is empty takes listing its keys.
    const isNameOnly = this.extent.width === 0 && kind === "object";
    if (isNameOnly || (isCut && !this.isEmpty(kind, object))) return name[0] === "[" ? name : `[${name}]`;
    if (kind === "object") return wrap(name === "Object" ? "{" : `${name} {`, this.properties(path, 0), "}");
    if (kind === "arguments") return wrap("[Arguments] {", this.properties(path, 0), "}");
    if (kind === "hidden") return wrap(`${name} {`, join(this.properties(path, 0), "..."), "}");
    const length = sizeOf(kind, object);
    if (kind === "query")
      return wrap(`${name} {`, join(this.entries(kind, length, path), this.properties(path, 0)), "}");
    if (kind === "map" || kind === "set") {
      const builtIn = kind === "map" ? "Map" : "Set";
      const members = kind === "map" ? this.entries(kind, length, path) : this.members(length, path);
      const head = `${name}(${length}) ${name === builtIn ? "" : `[${builtIn}] `}{`;
      return wrap(head, join(members, this.properties(path, 0)), "}");
    }
    const prefix = name === "Array" ? "" : `${name}(${length}) `;
    const elements = this.elements(length, path);
    // To find an array's other keys is to list all its indexes too.
    const others = kind === "array" && this.fits(length - 1, path) ? this.properties(path, length) : "";
    return wrap(`${prefix}[`, join(elements, others), "]");
  }

  /** Node shows an empty collection as it is, at any depth. */
  private isEmpty(kind: Kind, object: object): boolean {
    if (kind === "hidden") return false;
    return kind === "object" || kind === "arguments"
      ? this.keys.of(object).names.length === 0
      : sizeOf(kind, object) === 0;
  }

  /** As Node shows an error that has no stack. Reading `stack` would fix its text too early. */
  private error(className: string, path: Path): string {
    const { object } = path;
    const name = inheritedValue(object, "name");
    const message = inheritedValue(object, "message");
    const title = typeof name === "string" && name !== "Error" ? this.leaves.plain(name) : className;
    const head = `[${title}${typeof message === "string" && message !== "" ? `: ${this.leaves.plain(message)}` : ""}]`;
    if (path.depth > this.options.depth) return head;
    let list = this.properties(path, 0, true);
    if (hasOwn(object, "cause") && !isEnumerable(object, "cause"))
      list = join(list, `[cause]: ${this.property("cause", null, path)}`);
    if (hasOwn(object, "errors") && !isEnumerable(object, "errors"))
      list = join(list, `[errors]: ${this.property("errors", null, path)}`);
    return list === "" ? head : `${head} { ${list} }`;
  }

  private fits(count: number, path: Path): boolean {
    return count < this.extent.width && (path.depth === 0 || this.room > 0);
  }

  private elements(length: number, path: Path): string {
    let list = "";
    let index = 0;
    let previous: unknown;
    for (let count = 0; index < length && this.fits(count, path); count++) {
      const property = getOwnPropertyDescriptor(path.object, index);
      if (property === undefined) {
        const start = index;
        while (index < length && index - start < HOLES_TO_SCAN && !hasOwn(path.object, index)) index++;
        if (index - start === HOLES_TO_SCAN && index < length)
          return join(list, more(length - start, "item"));
        list = join(list, `<${index - start} empty item${index - start > 1 ? "s" : ""}>`);
        continue;
      }
      const value: unknown = hasOwn(property, "value") ? property.value : undefined;
      // Names and values in turn, as in `rawHeaders` and the results of `Object.entries`.
      const isPair = index % 2 === 1 && typeof value === "string" && typeof previous === "string";
      list = join(list, this.described(property, isPair ? this.leaves.key(previous as string) : null, path));
      previous = value;
      index++;
    }
    return index < length ? join(list, more(length - index, "item")) : list;
  }

  private entries(kind: "map" | "query", size: number, path: Path): string {
    const iterator = kind === "map" ? mapEntries(path.object) : queryEntries(path.object);
    const next = kind === "map" ? nextEntry : nextQueryEntry;
    let list = "";
    let count = 0;
    for (; count < size && this.fits(count, path); count++) {
      const entry = next(iterator).value as [unknown, unknown];
      const key = typeof entry[0] === "string" ? this.leaves.key(entry[0]) : null;
      list = join(list, `${this.value(entry[0], path)} => ${this.member(entry[1], key, path)}`);
    }
    return count < size ? join(list, more(size - count, "item")) : list;
  }

  private members(size: number, path: Path): string {
    const iterator = setValues(path.object);
    let list = "";
    let count = 0;
    for (; count < size && this.fits(count, path); count++)
      list = join(list, this.value(nextMember(iterator).value, path));
    return count < size ? join(list, more(size - count, "item")) : list;
  }

  /** Leaves out the indexes below `length`, and for an error what its head already says. */
  private properties(path: Path, length: number, ofError = false): string {
    const { names, partial } = this.keys.of(path.object);
    let list = "";
    let index = 0;
    let count = 0;
    while (index < names.length && index < length && `${+names[index] >>> 0}` === names[index]) index++;
    for (; index < names.length && this.fits(count, path); index++) {
      const name = names[index];
      if (ofError && (name === "stack" || name === "name" || name === "message")) continue;
      const key = this.leaves.key(name);
      this.room -= key.label.length;
      list = join(list, key.label + this.property(name, key, path));
      count++;
    }
    if (partial) return join(list, "... more properties");
    if (index < names.length) return join(list, more(names.length - index, "property", "properties"));
    return length > 0 ? list : join(list, this.symbolProperties(path, count));
  }

  private symbolProperties(path: Path, shown: number): string {
    const symbols = getOwnPropertySymbols(path.object);
    let list = "";
    for (let index = 0, count = shown; index < symbols.length; index++) {
      if (!isEnumerable(path.object, symbols[index])) continue;
      if (!this.fits(count++, path)) return join(list, "... more properties");
      const name = this.leaves.primitive(symbols[index]);
      list = join(list, `[${name}]: ${this.property(symbols[index], this.leaves.key(name), path)}`);
    }
    return list;
  }

  private property(name: PropertyKey, key: Key | null, path: Path): string {
    const property = getOwnPropertyDescriptor(path.object, name);
    return property === undefined ? "undefined" : this.described(property, key, path);
  }

  private described(property: PropertyDescriptor, key: Key | null, path: Path): string {
    if (hasOwn(property, "value")) return this.member(property.value, key, path);
    return property.get ? (property.set ? "[Getter/Setter]" : "[Getter]") : "[Setter]";
  }

  private member(value: unknown, key: Key | null, path: Path): string {
    return key !== null && this.leaves.hides(key, value) ? MASK : this.value(value, path);
  }
}

function sizeOf(kind: Kind, object: object): number {
  if (kind === "query") return querySize(object);
  if (kind === "map" || kind === "set") return kind === "map" ? mapSize(object) : setSize(object);
  return kind === "array" ? (object as unknown[]).length : typedArrayLength(object);
}
