import { Command, CommanderError } from "commander";
import { smileyVersion } from "../lib/host/installation";
import { SmileyError, messageOf } from "../lib/model/errors";
import { shellWord } from "../lib/model/format";
import { CATALOG, isReserved, loadCommand } from "./catalog";
import { EXIT, type Io } from "./io";
import { warn } from "./terminal/screen";
import { printable, printableLines } from "./terminal/text";

/** Commands get `--database` from here, whether built in or from a plug-in. */
function withDatabaseOption(command: Command): Command {
  return command.option(
    "--database <file>",
    "the database of runs (default: $SMILEY_DATABASE, else smiley.db)",
  );
}

/** Runs one command line and gives its exit status. */
export async function main(args: string[], io: Io): Promise<number> {
  try {
    const program = await buildProgram(args, io);
    await program.parseAsync(args.length === 0 ? ["--help"] : args, { from: "user" });
    return io.exitCode;
  } catch (error) {
    return reportFailure(error, io);
  }
}

async function buildProgram(args: string[], io: Io): Promise<Command> {
  const program = withDatabaseOption(new Command("smiley"))
    .description("Profile Node.js programs: where the time went, how often, and with what values.")
    .version(smileyVersion())
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({
      writeOut: (text) => io.stdout.write(text),
      writeErr: (text) => io.stderr.write(text),
      outputError: (text, write) => write(`smiley: ${printableLines(text.replace(/^error: /, ""))}`),
    })
    .addHelpText(
      "after",
      "\nStart with:\n  smiley run app.js\n  smiley diagnose\n  smiley stats\n  smiley flame",
    );

  const wanted = wantedCommand(args);
  for (const [heading, entries] of Object.entries(CATALOG)) {
    program.commandsGroup(`${heading}:`);
    for (const { name, alias, summary } of entries) {
      const command = program.command(name).summary(summary);
      if (alias !== undefined) command.alias(alias);
      if (wanted === undefined || (wanted !== name && wanted !== alias)) continue;
      (await loadCommand(name)).define(command, io);
      if (name === "run" || name === "bench") await useRunDefaults(command, io);
      withDatabaseOption(command);
    }
  }
  // Only a command line that could need plug-ins loads them, so none can slow or break a reserved command.
  if (!isReserved(wanted ?? "") && !["-V", "--version"].includes(args[0]))
    await usePlugins(program, io, wanted);
  // No command's name has a dot.
  if (wanted !== undefined && /\.[cm]?[jt]sx?$/.test(wanted))
    throw new SmileyError(
      `"${wanted}" is not a command. To record it: smiley run ${shellWord(wanted)}`,
      "usage",
    );
  program.commandsGroup("Help:").helpCommand("help [command]", "show a command's options and examples");
  return program;
}

async function useRunDefaults(command: Command, io: Io): Promise<void> {
  const settings = (await import("./project/settings")).readSettings(io);
  if (settings !== null) (await import("./project/run-defaults")).applyRunDefaults(command, settings, io);
}

async function usePlugins(program: Command, io: Io, wanted: string | undefined): Promise<void> {
  const settings = (await import("./project/settings")).readSettings(io);
  if (settings?.plugins === undefined) return;
  const { loadPlugins } = await import("./project/plugins");
  const builtIn = new Map(program.commands.map((command) => [command.name(), command]));
  for await (const command of loadPlugins(program, settings, io)) {
    const name = command.name();
    if (builtIn.has(name)) {
      (program.commands as Command[]).splice(program.commands.indexOf(builtIn.get(name)!), 1);
      const notice = `A plug-in's command "${name}" hides smiley's own. Rename it to have both.`;
      if (wanted === undefined || wanted === name) warn(io, notice, "note");
    }
    program.addCommand(withDatabaseOption(command).helpGroup("Plug-ins:"));
  }
}

function wantedCommand(args: string[]): string | undefined {
  const words = args.filter((arg, index) => !arg.startsWith("-") && args[index - 1] !== "--database");
  return words[0] === "help" ? words[1] : words[0];
}

function reportFailure(error: unknown, io: Io): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.ok : EXIT.usage;
  if (error instanceof SmileyError) {
    io.stderr.write(`smiley: ${printableLines(error.message)}\n`);
    return error.kind === "usage" ? EXIT.usage : EXIT.failure;
  }
  const stack = io.env.SMILEY_DEBUG && error instanceof Error ? error.stack : undefined;
  const detail = stack ?? "Set SMILEY_DEBUG=1 to see where this came from.";
  io.stderr.write(`smiley: ${printable(messageOf(error))}\n${printableLines(detail)}\n`);
  return EXIT.failure;
}
