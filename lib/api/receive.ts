import { SmileyError } from "../model/errors";
import { fileIdentity } from "../remote/file-identity";
import type { Receiver } from "../remote/intake";
import { PARTIAL_COPY } from "../remote/protocol";
import type { Database } from "../store/database";

/** Stores what a listener receives. */
export function storingReceiver(database: Database): Receiver {
  const identity = fileIdentity(database.file);
  // SQLite goes on using a file that was deleted, and senders would then drop the only copy of their runs.
  const requireFile = (): void => {
    if (fileIdentity(database.file) !== identity)
      throw new SmileyError(`${database.file} was removed or replaced. Restart smiley record.`);
  };
  return {
    sink: {
      write(run, records) {
        requireFile();
        database.write(run, records);
      },
    },
    store: {
      isShared: (run, senderDatabase) => senderDatabase === identity && database.has(run),
      isFinished(run) {
        requireFile();
        if (!database.has(run)) return false;
        const stored = database.open(run);
        const isPartial = stored.notes().some(({ code }) => code === PARTIAL_COPY.code);
        return !isPartial && !["running", "incomplete"].includes(stored.run.status);
      },
      discard(run) {
        if (database.has(run)) database.delete(run);
      },
    },
  };
}
