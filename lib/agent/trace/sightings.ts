import { OP } from "../../model/trace-format";
import { PrivateWeakMap } from "./built-ins";

/** Remembers the first step that saw each exception, however often it is then passed on or thrown again. */
export class ExceptionSightings {
  private readonly objects = new PrivateWeakMap<object, number>();
  /** A primitive has no identity, so it is the same exception only until it is caught or thrown anew. */
  private primitive: { value: unknown; seq: number } | null = null;

  /** Gives the `seq` of its first step, which is `seq` itself for a new one. */
  see(value: unknown, op: number, seq: number): number {
    if ((typeof value === "object" && value !== null) || typeof value === "function") {
      const first = this.objects.get(value) ?? seq;
      this.objects.set(value, first);
      return first;
    }
    const { primitive } = this;
    const first = primitive !== null && primitive.value === value && op !== OP.thrown ? primitive.seq : seq;
    this.primitive = op === OP.caught ? null : { value, seq: first };
    return first;
  }
}
