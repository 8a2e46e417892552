import { BatchWriter } from "../../spool/batch-writer";
import type { LedgerOutput, WaitLedger } from "../waits/ledger";
import type { Collector, CollectorContext } from "./collector";

/** Joins the ledger that the probes keep to a thread's spool. */
export class Waits implements Collector {
  private readonly ledger: WaitLedger;
  private readonly output: LedgerOutput;

  constructor({ spool, runtime }: CollectorContext) {
    this.ledger = runtime!.waits;
    const paths = new BatchWriter(spool, "async-paths");
    const runs = new BatchWriter(spool, "async-runs");
    const stretches = new BatchWriter(spool, "idle-shares");
    const waits = new BatchWriter(spool, "waits");
    this.output = {
      path: (row) => paths.add(row),
      run: (row) => runs.add(row),
      stretch: (row) => stretches.add(row),
      wait: (row) => waits.add(row),
      // Each names those before it, so a kill between two leaves nothing that cannot be read.
      flush: () => {
        paths.flush();
        runs.flush();
        waits.flush();
        stretches.flush();
      },
    };
  }

  start(): void {
    this.ledger.writeTo(this.output);
  }

  flush(): void {
    this.ledger.flush();
  }

  stop(): void {
    this.ledger.writeTo(null);
  }
}
