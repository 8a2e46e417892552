import type { Database } from "./database";

/** What an import needs of a database. */
export type ImportTarget = Pick<Database, "file" | "has" | "open" | "store">;

/** Opens the database only once there is something to store, so that a refused import creates none. */
export function onDemand(file: string, open: () => Database): ImportTarget {
  return {
    file,
    has: (id) => open().has(id),
    open: (reference) => open().open(reference),
    store: (id, records) => open().store(id, records),
  };
}
