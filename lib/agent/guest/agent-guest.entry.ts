// Sent as text into each thread of a process that smiley attaches to. It stays for the next visit, and does nothing meanwhile.
import { runInThisContext } from "node:vm";
import { isMainThread } from "node:worker_threads";

export function install(this: { source: string }, binding: string): object {
  const guest = isMainThread
    ? new (require("./main-guest") as typeof import("./main-guest")).MainGuest(binding, this.source)
    : new (require("./thread-guest") as typeof import("./thread-guest")).ThreadGuest();
  runInThisContext(`let ${binding}; (guest) => { ${binding} = guest; }`)(guest);
  return guest;
}

export function help(): void {
  (require("./helper") as typeof import("./helper")).serveVisits();
}
