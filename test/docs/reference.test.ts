// Writes docs/commands.md from the commands' own definitions: `npm run docs`.
import { Command, type Option } from "commander";
import { expect, test } from "vitest";
import { CATALOG, loadCommand } from "../../cli/catalog";

const HEAD = `# Commands and options

Generated from the code by \`npm run docs\`. \`smiley COMMAND --help\` adds examples, and the [conventions](conventions.md) hold for all.
"As above" means an option's nearest earlier description.
`;

const code = (text: string) => `\`${text}\``;

function described({ flags, description, argChoices, defaultValue, defaultValueDescription }: Option) {
  const shownDefault =
    defaultValueDescription ?? (typeof defaultValue === "object" ? undefined : defaultValue);
  const usage = argChoices ? flags.replace(/<.*>/, argChoices.join("|")) : flags;
  return `- ${code(usage)} ${description}${shownDefault === undefined ? "" : ` (default: ${shownDefault})`}`;
}

/** `latest` holds the last description of each option, which is not repeated. */
function section(command: Command, latest: Map<string, string>) {
  const own: string[] = [];
  const asAbove: string[] = [];
  for (const option of command.options.filter(({ hidden }) => !hidden)) {
    const line = described(option);
    if (latest.get(option.long!) === line) asAbove.push(code(option.long!));
    else own.push(line);
    latest.set(option.long!, line);
  }
  const operands = command.registeredArguments.map(
    (each) =>
      `${each.required ? "<" : "["}${each.name()}${each.variadic ? "..." : ""}${each.required ? ">" : "]"}`,
  );
  const summary = command.summary();
  const also = asAbove.length > 0 ? [`As above: ${asAbove.join(", ")}.`] : [];
  return [
    `### ${code([command.name(), ...operands].join(" "))}`,
    [`${summary[0].toUpperCase()}${summary.slice(1)}.`, ...also].join(" "),
    ...(own.length > 0 ? [own.join("\n")] : []),
  ].join("\n\n");
}

test("the reference is what the commands define", async () => {
  const latest = new Map<string, string>();
  const parts = [HEAD.trimEnd()];
  for (const [heading, entries] of Object.entries(CATALOG)) {
    parts.push(`## ${heading}`);
    for (const { name, summary } of entries) {
      const command = new Command(name).summary(summary);
      (await loadCommand(name)).define(command, { env: {} } as any);
      parts.push(section(command, latest));
    }
  }
  await expect(`${parts.join("\n\n")}\n`).toMatchFileSnapshot("../../docs/commands.md");
});
