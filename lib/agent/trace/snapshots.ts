import { DEFAULT_VALUE_OPTIONS, type ValueOptions } from "../../model/trace-format";
import type { Microseconds } from "../../model/units";
import { PrivateWeakMap, getPrototypeOf, is, ownValue } from "./built-ins";
import { type Local, NO_CLASS, type Shown } from "./call";
import { Inspector } from "./inspector";
import { MASK, Masking } from "./masking";
import { MAX_NAME_LENGTH } from "./secret-names";
import { Thrift } from "./thrift";

function areDefault({ depth, width, length }: ValueOptions): boolean {
  const usual = DEFAULT_VALUE_OPTIONS;
  return depth === usual.depth && width === usual.width && length === usual.length;
}

/** Takes the values that the trace stores. */
export class Snapshots {
  private readonly masking: Masking | null;
  private readonly inspector: Inspector;
  private readonly classSites = new PrivateWeakMap<object, number>();
  private readonly thrift: Thrift | null;

  /** With a `clock`, values are shown more briefly once they have cost much, unless the user chose the bounds. */
  constructor(options: ValueOptions, clock?: () => Microseconds) {
    this.masking = options.redact ? new Masking() : null;
    const extent = { width: options.width, room: options.length * 4, leastRoom: options.length >> 2 };
    this.inspector = new Inspector(options, this.masking, extent);
    this.thrift = clock && areDefault(options) ? new Thrift(extent, clock) : null;
  }

  renewAllowance(): void {
    this.thrift?.renew();
  }

  /** `secret` says whether it goes by a secret name. */
  of(value: unknown, secret: boolean): Shown {
    if (secret && this.masking?.hides(value)) return MASK;
    if (typeof value === "number" && (value | 0) === value && (value !== 0 || 1 / value > 0)) return value;
    return value === undefined ? "undefined" : this.inspect(value);
  }

  /** Functions and modules are left out of the locals, as noise. */
  ofLocal(value: unknown, secret: boolean): Shown | null {
    const isNoise =
      typeof value === "function" || (typeof value === "object" && is.isModuleNamespaceObject(value));
    return isNoise ? null : this.of(value, secret);
  }

  /** `before` is the argument before this one, if it is an argument: `setHeader("X-Api-Key", text)`. */
  ofString(text: string, local: Local, before: unknown): Shown {
    if (this.masking === null) return this.inspect(text);
    if (typeof before === "string" && before.length <= MAX_NAME_LENGTH)
      local.givenSecret = this.inspector.leaves.key(before).secretIfString;
    const { secretIfString, inEnvironment } = local.variable;
    return this.of(text, secretIfString || local.givenSecret || text === inEnvironment);
  }

  inEnvironment(name: string): string | undefined {
    return this.masking?.inEnvironment(name);
  }

  classDefined(constructor: object, site: number): void {
    const prototype = ownValue(constructor, "prototype");
    if (typeof prototype === "object" && prototype !== null) this.classSites.set(prototype, site);
  }

  classSiteOf(value: unknown): number {
    if (typeof value !== "object" || value === null || is.isProxy(value)) return NO_CLASS;
    return this.classSites.get(getPrototypeOf(value) as object) ?? NO_CLASS;
  }

  private inspect(value: unknown): string {
    const { inspector, thrift } = this;
    if (thrift === null || typeof value !== "object" || value === null) return inspector.inspect(value);
    inspector.extent = thrift.begin();
    const text = inspector.inspect(value);
    thrift.end(text.length);
    return text;
  }
}
