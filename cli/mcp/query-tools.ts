import { Command } from "commander";
import { forAgents } from "../../lib/api/for-agents";
import type { RunLibrary } from "../../lib/model/stored-run";
import { choice } from "../../lib/query/input";
import type { Query } from "../../lib/query/query";
import { LIBRARY_QUERIES, RUN_QUERIES } from "../../lib/query/registry";
import { CATALOG, loadCommand } from "../catalog";
import { withDatabase } from "../database";
import type { Io } from "../io";
import { ANSWER_BUDGET, markdownAnswer } from "../markdown-answer";
import { type Presentation, presentationOf } from "../query";
import { boundedJson } from "./bounded-json";
import type { Tool } from "./tool";

const FORMAT = choice(["markdown", "json"], "the form of the answer (default: markdown)");

/** A tool for each query of the registry. One that is also a command answers in that command's Markdown. */
export function queryTools(mcp: Command, io: Io): Promise<Tool[]> {
  // Opened for each call, since the database may be made or replaced while an agent works.
  const read = (use: (library: RunLibrary) => string): Promise<string> =>
    withDatabase(mcp, io, {}, (database) => database.snapshot(() => use(forAgents(database))));
  const tools = Object.entries<Query>({ ...RUN_QUERIES, ...LIBRARY_QUERIES }).map(
    async ([name, query]): Promise<Tool> => {
      const shown = await commandFor(name, mcp, io);
      return {
        name,
        about: query.about ?? name,
        input: shown ? { ...query.input, format: FORMAT } : query.input,
        call: ({ format, ...input }) =>
          read((library) => {
            if (!shown || format === "json") return boundedJson(query.answer(library, input), ANSWER_BUDGET);
            const limit = (input.limit as number | undefined) ?? shown.rows;
            return markdownAnswer((rows) => shown.answer(library, { ...input, limit: rows }), limit).join(
              "\n",
            );
          }),
      };
    },
  );
  return Promise.all(tools);
}

async function commandFor(name: string, mcp: Command, io: Io): Promise<Presentation<object> | undefined> {
  if (!Object.values(CATALOG).some((entries) => entries.some((entry) => entry.name === name)))
    return undefined;
  const command = new Command(name).setOptionValue("database", mcp.optsWithGlobals().database);
  (await loadCommand(name)).define(command, io);
  return presentationOf(command);
}
