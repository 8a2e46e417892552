import { createRequire } from "node:module";
import { Command, type OptionValues } from "commander";
import type { PluginCommand, PluginHost } from "../../lib/api/plugin";
import { distFile } from "../../lib/host/installation";
import { SmileyError, messageOf } from "../../lib/model/errors";
import { isReserved } from "../catalog";
import { databasePath } from "../database";
import type { Io } from "../io";
import { withExamples } from "../options";
import { warn } from "../terminal/screen";
import { printable } from "../terminal/text";
import { importModule } from "./import-module";
import type { Settings } from "./settings";

const LINGER_MS = 1000;

/** The commands of every plug-in that works. Each one that does not is named. */
export async function* loadPlugins(
  program: Command,
  { file, plugins }: Settings,
  io: Io,
): AsyncGenerator<Command> {
  if (!Array.isArray(plugins) || !plugins.every((name) => typeof name === "string"))
    return warn(io, `Ignoring "smiley.plugins" in ${file}: it must be a list of package names or paths.`);
  // A timer or socket that a plug-in opened while loading would keep `--help` from ever ending.
  program.on("afterAllHelp", () => setTimeout(() => process.exit(), LINGER_MS).unref());
  for (const name of new Set<string>(plugins)) {
    try {
      yield* await withoutExit(() => commandsOf(name, file, program, io));
    } catch (error) {
      warn(io, `The plug-in "${name}" is left out: ${messageOf(error).split("\n")[0]}`);
    }
  }
}

/** A package that is a command-line tool, and no plug-in, would end smiley as it loads and stay unnamed. */
async function withoutExit<Result>(load: () => Promise<Result>): Promise<Result> {
  const { exit } = process;
  let loading = true;
  process.exit = (code): never => {
    // A plug-in may keep this function, and call it from its command.
    if (!loading) return exit.call(process, code);
    throw new Error("it called process.exit() while loading.");
  };
  try {
    return await load();
  } finally {
    loading = false;
    process.exit = exit;
  }
}

async function commandsOf(plugin: string, file: string, program: Command, io: Io): Promise<Command[]> {
  const setUp = defaultExport(await settling(importModule(plugin, file)));
  if (typeof setUp !== "function") throw new Error("its default export is not a function.");

  const commands: Command[] = [];
  const host: PluginHost = {
    smiley: createRequire(__filename)(distFile("index.js")) as PluginHost["smiley"],
    addCommand(definition) {
      const { name, run } = definition;
      if (typeof name !== "string" || !/^[a-z][a-z\d:-]*$/.test(name) || typeof run !== "function")
        throw new Error("a command needs a lower-case name and a run function.");
      const added = [...program.commands.filter((each) => each.helpGroup() === "Plug-ins:"), ...commands];
      if (isReserved(name) || added.some((each) => each.name() === name))
        throw new Error(`there is a command "${name}" already.`);
      commands.push(buildCommand(plugin, definition, program, io));
    },
  };
  await settling(Promise.resolve(setUp(host)));
  return commands;
}

/** TypeScript's CommonJS output holds the default export one level down. */
function defaultExport(module: unknown): unknown {
  const inner = (module as { default?: unknown } | null | undefined)?.default;
  return typeof inner === "function" ? inner : (inner as { default?: unknown } | null | undefined)?.default;
}

/** A promise that never settles would otherwise end the process in silence. */
function settling<Result>(promise: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(new Error("it never finished loading."));
    process.once("beforeExit", giveUp);
    promise.then(resolve, reject).finally(() => process.off("beforeExit", giveUp));
  });
}

function buildCommand(plugin: string, definition: PluginCommand, program: Command, io: Io): Command {
  const { name, summary, arguments: parameters, options = {}, examples = [] } = definition;
  const command = new Command(name).copyInheritedSettings(program).description(printable(summary ?? ""));
  if (parameters) command.arguments(parameters);
  for (const [flags, description] of Object.entries(options)) command.option(flags, description);
  if (command.options.some(({ long }) => long === "--database"))
    throw new Error("smiley adds --database itself.");
  if (examples.length > 0) withExamples(command, [...examples]);
  return command.action(async () => {
    const { database: _, ...values } = command.opts<OptionValues>();
    try {
      const { stdout, stderr } = io;
      const status = await definition.run({
        args: command.args,
        options: values,
        database: databasePath(command, io),
        stdout,
        stderr,
      });
      if (typeof status === "number") io.exitCode = status;
    } catch (error) {
      if (error instanceof SmileyError || io.env.SMILEY_DEBUG) throw error;
      throw new SmileyError(`The plug-in "${plugin}" failed: ${messageOf(error)}`);
    }
  });
}
