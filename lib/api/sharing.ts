import { MASK, Masking } from "../agent/trace/masking";
import { isSecretFlag } from "../agent/trace/secret-pairs";
import type { Run } from "../model/run";
import type { StoredRun } from "../model/stored-run";

/** The run as it goes into a file for others: with the secrets in its command line, fatal error and notes masked. */
export function forSharing(stored: StoredRun): StoredRun {
  const masking = new Masking();
  const scrub = (text: string): string => masking.scrub(text).text;
  const own: Partial<StoredRun> = {
    run: maskedRun(stored.run, masking),
    recorded: stored.recorded && forSharing(stored.recorded),
    notes: () => stored.notes().map((note) => ({ ...note, message: scrub(note.message) })),
  };
  return new Proxy(stored, {
    get(_, key) {
      if (key in own) return Reflect.get(own, key);
      const value: unknown = Reflect.get(stored, key);
      return typeof value === "function" ? value.bind(stored) : value;
    },
  });
}

export function maskedRun(run: Run, masking = new Masking()): Run {
  const scrub = (text: string): string => masking.scrub(text).text;
  const { error } = run;
  // First, since the error may repeat one of its secrets.
  const command = maskedCommand(run.command, masking);
  return {
    ...run,
    command,
    error: error && { ...error, message: scrub(error.message), stack: error.stack && scrub(error.stack) },
  };
}

function maskedCommand(command: string[], masking: Masking): string[] {
  return command.map((word, index) => {
    if (index > 0 && isSecretFlag(command[index - 1]) && !word.startsWith("--") && masking.hides(word))
      return MASK;
    // The whole rest of the argument is the value, whatever it holds.
    const [, name, value] = /^([\w.-]+)=(.+)$/s.exec(word) ?? [];
    if (name !== undefined && isSecretFlag(`-${name}`) && masking.hides(value)) return `${name}=${MASK}`;
    return masking.scrub(word).text;
  });
}
