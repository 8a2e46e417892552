import { create, setPrototypeOf } from "../../host/originals";

/**
 * Lets V8 forget that a function was ever traced.
 *
 * The optimiser compiles every branch that has run, and a probe's branch at each statement slows hot code a
 * great deal. So a traced call must also pass `gate.all || gate.some`, which is always true. Once the
 * budget is spent, `all` is a constant `false` and `some` has never been read here: V8 then leaves out all that
 * lies behind the two, which is every probe of the function.
 */
export class Gate {
  private readonly link: object = create({ all: true });
  readonly switches: { all: boolean; some: boolean } = create(this.link);

  /** An assignment would make `all` a variable for good. A new prototype makes it another constant. */
  narrow(): void {
    const narrowed = { all: false, some: true };
    setPrototypeOf(this.link, narrowed);
    // A prototype is a dictionary, which holds no constants, until one of its heirs is enumerated.
    for (const _ in create(narrowed)) break;
  }
}
