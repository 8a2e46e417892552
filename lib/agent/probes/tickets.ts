import { create } from "../../host/originals";

/** What a call that is to be traced starts with. It gives the call's probe. */
export type Start = (fn: number, ...values: unknown[]) => unknown;

interface Ticket {
  readonly start: Start;
  retired?: true;
}

/**
 * Lets V8 forget that a function was ever traced.
 *
 * The optimiser compiles every branch that has run, and a probe's branch at each statement slows hot code a great
 * deal. So a traced call begins with `tickets[fn].start(…)`. A ticket is a prototype, and so has a hidden class of its
 * own, which V8 abandons when the ticket gains a property. The optimiser takes a read that has seen only abandoned
 * classes for one that never ran, and leaves out all that depends on it: every probe of the function.
 * See `ReadFeedbackForPropertyAccess` in V8's js-heap-broker.cc.
 */
export class Tickets {
  /** By function. */
  readonly all: Ticket[] = [];
  /** For those without one. A first call leaves no mark, since V8 gathers feedback only after several. */
  private readonly blank: Ticket;
  /** Code that was compiled with a ticket depends on the ticket's own prototype, and is dropped if that changes. */
  private readonly issuers: Record<number, Ticket | undefined> = create(null);

  constructor(
    functions: number,
    private readonly start: Start,
  ) {
    this.blank = { start };
    for (let fn = 0; fn < functions; fn++) this.all[fn] = this.blank;
  }

  has(fn: number): boolean {
    return this.all[fn] !== this.blank;
  }

  issue(fn: number): void {
    if (this.has(fn)) return;
    const issuer: Ticket = { start: this.start };
    const ticket: Ticket = create(issuer);
    create(ticket);
    this.issuers[fn] = issuer;
    this.all[fn] = ticket;
  }

  retire(fn: number): void {
    const ticket = this.all[fn];
    if (ticket === this.blank) return;
    this.all[fn] = this.blank;
    ticket.retired = this.issuers[fn]!.retired = true;
  }
}
