import { requireMemory } from "../memory/summary";
import { runQuery } from "../query";
import { WHOLE_RUN } from "../selection";

export const memory = runQuery({
  about:
    "Show a run's peaks of memory and its collections, and say whether it leaks. " +
    "A run recorded with --memory also names the functions whose live bytes keep rising.",
  input: { thread: WHOLE_RUN.thread },
  read: (stored, { thread }) => requireMemory(stored, thread),
});
