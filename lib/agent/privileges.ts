import { apply, wrapMethod } from "../host/originals";
import { openRelay } from "../spool/relay";
import { reportTrouble } from "../spool/writer";

/**
 * Keeps recording after the program has become another user. `loadAll` is to read whatever of smiley's own files
 * may be needed later, since that user may not be allowed to.
 */
export function outliveChangeOfUser(spool: string, loadAll: () => void): void {
  let isReady = false;
  const getReady = (): void => {
    if (isReady) return;
    isReady = true;
    try {
      openRelay(spool);
      loadAll();
    } catch (error) {
      reportTrouble(spool, error);
    }
  };
  for (const name of ["setuid", "seteuid"]) {
    wrapMethod<(this: unknown, ...args: unknown[]) => unknown>(
      process,
      name,
      (original) =>
        function passThrough(...args) {
          getReady();
          return apply(original, this, args);
        },
    );
  }
}
