import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  renameSync,
  rmSync,
  rmdirSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { writeWhole } from "../host/write-whole";
import { type AgentSettings, SETTINGS_FILE, type Window } from "./settings";
import { NOTES_FILE, TROUBLE_BYTES, TROUBLE_FILE } from "./layout";
import { codeOf } from "../model/errors";
import type { RunNote, RunOutcome, RunStart } from "../model/run";
import type { RunId, ThreadId } from "../model/units";
import { NOBODY, isOwnerAlive, ownToken } from "./owner";

/** What a recorder keeps in the spool, so that another can finish its work. */
interface Papers {
  "run.json": RunStart;
  [SETTINGS_FILE]: AgentSettings;
  "window.json": Window;
  /** Present once the program has ended. */
  "outcome.json": RunOutcome;
}

/** The folder that holds a database's spools. It exists only while there is one. */
export function spoolHome(database: string): string {
  return `${database}-spool`;
}

/** One run's spool: `RUN.OWNER`. Renaming it is how a process takes it over, so only one can. */
export class SpoolFolder {
  private constructor(
    readonly id: RunId,
    readonly path: string,
  ) {}

  static create(home: string, id: RunId): SpoolFolder {
    const folder = new SpoolFolder(id, join(home, `${id}.${ownToken()}`));
    // Another run may remove the home between the two steps of making this, as it finds it empty.
    for (let attempt = 1; ; attempt++) {
      try {
        mkdirSync(folder.path, { recursive: true, mode: 0o700 });
        break;
      } catch (error) {
        if (codeOf(error) !== "ENOENT" || attempt === 5) throw error;
      }
    }
    try {
      writeFileSync(join(folder.path, ".gitignore"), "*\n");
      writeFileSync(join(folder.path, TROUBLE_FILE), new Uint8Array(TROUBLE_BYTES), { mode: 0o600 });
    } catch (error) {
      folder.remove();
      throw error;
    }
    return folder;
  }

  /** Takes over the spools whose recorders are gone, one at a time. */
  static *claimAbandoned(home: string): Generator<SpoolFolder> {
    for (const name of namesIn(home)) {
      const [, id, owner] = /^([0-9a-f]{32})\.([\w-]+)$/.exec(name) ?? [];
      if (id === undefined) continue;
      const claimed = new SpoolFolder(id, join(home, `${id}.${ownToken()}`));
      try {
        if (isOwnerAlive(owner, join(home, name))) continue;
        renameSync(join(home, name), claimed.path);
        claimed.touch();
      } catch {
        // Another process was quicker, or this user may only read here.
        continue;
      }
      yield claimed;
    }
    removeIfEmpty(home);
  }

  save<Name extends keyof Papers>(name: Name, paper: Papers[Name]): void {
    writeWhole(join(this.path, name), JSON.stringify(paper));
  }

  load<Name extends keyof Papers>(name: Name): Papers[Name] | null {
    try {
      return JSON.parse(readFileSync(join(this.path, name), "utf8")) as Papers[Name];
    } catch (error) {
      if (error instanceof SyntaxError || codeOf(error) === "ENOENT") return null;
      throw error;
    }
  }

  /** The code of the last error that kept a thread from recording, or `ENOENT` if the spool itself is gone. */
  trouble(): string | null {
    try {
      return readFileSync(join(this.path, TROUBLE_FILE), "latin1").split("\0")[0] || null;
    } catch (error) {
      return codeOf(error) ?? null;
    }
  }

  /** What the helper threads had to say. */
  notes(): RunNote[] {
    const file = join(this.path, NOTES_FILE);
    const lines = existsSync(file) ? readFileSync(file, "utf8").split("\n") : [];
    return lines.flatMap((line) => {
      try {
        const { code, message } = JSON.parse(line) as RunNote;
        return [{ code: String(code), message: String(message) }];
      } catch {
        return [];
      }
    });
  }

  addNote(note: RunNote): void {
    try {
      appendFileSync(join(this.path, NOTES_FILE), `${JSON.stringify(note)}\n`);
    } catch {
      // `trouble` reports a spool that is full or gone.
    }
  }

  /** The workers that are known to have started. */
  onlineWorkers(): ThreadId[] {
    return namesIn(this.path).flatMap((name) => /^([\w-]+)\.online$/.exec(name)?.[1] ?? []);
  }

  /** Shows other machines that the owner lives. */
  touch(): void {
    try {
      utimesSync(this.path, new Date(), new Date());
    } catch {
      // `trouble` reports a spool that is gone.
    }
  }

  /** Leaves it for a later command. */
  abandon(): void {
    try {
      renameSync(this.path, join(dirname(this.path), `${this.id}.${NOBODY}`));
    } catch {
      // It is recovered all the same, once this process has ended.
    }
  }

  remove(): void {
    // Without this file it is no run, should the rest be cut short.
    rmSync(join(this.path, "run.json"), { force: true });
    rmSync(join(this.path, SETTINGS_FILE), { force: true });
    rmSync(this.path, { recursive: true, force: true, maxRetries: 5, retryDelay: 10 });
    removeIfEmpty(dirname(this.path));
  }
}

export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

function removeIfEmpty(folder: string): void {
  try {
    rmdirSync(folder);
  } catch {
    // Other runs are using it.
  }
}
