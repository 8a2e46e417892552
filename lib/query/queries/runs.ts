import { text, whole } from "../input";
import { query, runQuery } from "../query";
import { runJson } from "../run-json";
import { threadRows } from "../threads";

export const list = query({
  about: "List the stored runs, newest first.",
  input: {
    label: text("only runs with this label", "label"),
    search: text("only runs whose id, label, command or commit holds this text"),
    offset: whole(0, "skip this many of the newest", "runs"),
    limit: whole(1, "how many runs", "rows"),
  },
  answer: (library, filter) => library.runs(filter).map(runJson),
});

export const show = runQuery({
  about: "Show what a run recorded, where, and how it ended.",
  input: {},
  read: (stored) => ({ ...runJson(stored.run), notes: stored.notes() }),
});

export const threads = runQuery({
  about: "List a run's processes and worker threads. Other commands take a thread's id as --thread.",
  input: {},
  read: (stored) => threadRows(stored),
});
