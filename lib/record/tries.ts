import { closeSync, openSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { SmileyError, codeOf, messageOf } from "../model/errors";
import { shortId } from "../model/run";
import type { RunSink } from "../model/sink";
import { asideFolder } from "../spool/aside";
import type { SpoolFolder } from "../spool/folder";

const TRYING_FILE = "trying";

/** These come from what is written, and not from where. */
function isRecordAtFault(error: unknown): boolean {
  if (error instanceof RangeError || error instanceof TypeError) return true;
  if (/^SQLITE_(?:TOOBIG|CONSTRAINT)/.test(codeOf(error) ?? "")) return true;
  return error instanceof Error && error.cause !== undefined && isRecordAtFault(error.cause);
}

/** Gives a spool one try at being stored. A database that is full or busy does not use it up. */
export class Tries {
  isDatabaseAtFault = false;
  private readonly mark: string;

  constructor(private readonly spool: SpoolFolder) {
    this.mark = join(spool.path, TRYING_FILE);
  }

  /** False if an earlier try never ended. */
  begin(): boolean {
    try {
      closeSync(openSync(this.mark, "wx", 0o600));
      return true;
    } catch (error) {
      return codeOf(error) !== "EEXIST";
    }
  }

  watching(sink: RunSink): RunSink {
    return {
      write: async (id, records) => {
        try {
          await sink.write(id, records);
        } catch (error) {
          this.isDatabaseAtFault = !isRecordAtFault(error);
          throw error;
        }
      },
    };
  }

  /** Leaves the spool for the next command, and gives what to tell the user. */
  putOff(cause: unknown): SmileyError {
    rmSync(this.mark, { force: true });
    this.spool.abandon();
    return new SmileyError(`An interrupted run stays in the spool for now. ${messageOf(cause)}`, "failure", {
      cause,
    });
  }

  giveUp(cause: unknown): SmileyError {
    const { id, path } = this.spool;
    const aside = asideFolder(dirname(path), id);
    try {
      rmSync(this.mark, { force: true });
      renameSync(path, aside);
    } catch {
      return this.putOff(cause);
    }
    const problem = `The rest of the run ${shortId(id)} cannot be stored, and is set aside in ${aside}. ${messageOf(cause)}`;
    const remedy = `Try again with smiley recover, or remove it with smiley delete ${shortId(id)}.`;
    return new SmileyError(`${problem} ${remedy}`, "failure", { cause });
  }
}
