import type { QueryTable } from "../../lib/query/views";

/** Work on the database, done in a worker thread. */
export type Task =
  | { kind: "query"; table: QueryTable; name: string; params: Record<string, string> }
  | { kind: "relabel"; run: string; label: string | null }
  | { kind: "delete"; run: string; force?: boolean }
  | { kind: "import"; file: string; name: string; label: string | undefined };

/** The result is already JSON, so that a large one costs the server's own thread nothing. */
export type TaskReply = { json: string } | { error: string; status: number };

export interface WorkerSetup {
  database: string;
  /** Its one element turns 1 when nobody waits for the current task any more. */
  abandoned: Int32Array;
}
