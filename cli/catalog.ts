import type { Command } from "commander";
import type { Io } from "./io";

/** What each file in `commands/` exports: it adds its description, options and action to `command`. */
export interface CommandModule {
  define(command: Command, io: Io): void;
}

export interface CatalogEntry {
  name: string;
  alias?: string;
  summary: string;
}

/** The built-in commands under the headings of `--help`. */
export const CATALOG: Record<string, CatalogEntry[]> = {
  Record: [
    { name: "run", summary: "record a script, or every Node process under a command" },
    { name: "ps", summary: "list the Node processes that are running" },
    { name: "attach", summary: "record a process that is already running" },
    { name: "top", summary: "watch a running process's hottest functions, live" },
    { name: "import", summary: "store other tools' profiles, or a smiley export" },
  ],
  Read: [
    { name: "diagnose", summary: "say what is worth fixing, and where" },
    { name: "stats", summary: "show where the time went, by function" },
    { name: "waits", summary: "show what the program waited for, by await" },
    { name: "requests", summary: "show why each route is slow" },
    { name: "memory", summary: "show peaks and collections, and say whether it leaks" },
    { name: "flame", summary: "open the flame graph, or write it to a file" },
    { name: "replay", summary: "print the trace: calls, lines and values" },
    { name: "server", alias: "serve", summary: "browse runs in the web app" },
    { name: "report", summary: "write a run as one offline HTML page" },
    { name: "export", summary: "write a run for another tool or database" },
    { name: "mcp", summary: "serve the runs to a coding agent" },
  ],
  Compare: [
    { name: "compare", summary: "tell a real change from noise" },
    { name: "bench", summary: "record two commands many times, then compare them" },
    { name: "bisect", summary: "find the commit that made a command slower" },
    { name: "history", summary: "follow one function across runs" },
  ],
  Manage: [
    { name: "list", summary: "list the runs" },
    { name: "show", summary: "show one run's details" },
    { name: "threads", summary: "list one run's threads and processes" },
    { name: "delete", summary: "remove runs" },
    { name: "prune", summary: "remove old runs by age, count or size" },
    { name: "recover", summary: "store a recording that was set aside" },
  ],
  "Other machines": [
    { name: "record", summary: "receive remote runs into the database" },
    { name: "monitor", summary: "print remote runs as they happen" },
    { name: "send", summary: "send stored runs to a receiver" },
    { name: "keygen", summary: "make the keys that remote runs need" },
    { name: "push", summary: "send a run's profile to Grafana Pyroscope" },
  ],
};

const FIRST_COMMANDS =
  "run import stats flame replay server serve report export compare bench history list show threads delete prune record monitor send keygen push help";

/** A plug-in may have had the name of a later command before smiley did, and keeps it. */
export function isReserved(name: string): boolean {
  return FIRST_COMMANDS.split(" ").includes(name);
}

/** Loads one command and nothing that the others need. The bundler turns the pattern into a table. */
export function loadCommand(name: string): Promise<CommandModule> {
  return import(`./commands/${name}.ts`) as Promise<CommandModule>;
}
