// Turns what a command prints into Markdown, so that no command needs a second layout.
import { printable, truncate } from "./text";

/** Keeps a comment well inside the size that code hosts accept. */
const LONGEST_TEXT = 400;
/** Starts a line that is Markdown already. No text of a user's can, once it is `printable`. */
const READY = "\0";

/** A user's text as prose: no mark-up, and nothing that a code host would turn into a link or a mention. */
export function prose(text: string): string {
  return truncate(printable(text), LONGEST_TEXT)
    .replace(/[\\`*[\]|~$]|(?<![a-z\d])_|_(?![a-z\d])/gi, "\\$&")
    .replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/[@#](?<!&#)(?=\w)|:(?=\/\/)|(?<=www)\./g, "$&&#8203;");
}

function fenceFor(text: string, least: number): string {
  return "`".repeat(Math.max(least - 1, ...(text.match(/`+/g) ?? []).map((run) => run.length)) + 1);
}

/** A code span, fenced by more backticks than the text holds. */
export function code(text: string): string {
  const shown = truncate(printable(text), LONGEST_TEXT);
  const fence = fenceFor(shown, 1);
  return fence.length > 1 ? `${fence} ${shown} ${fence}` : `\`${shown}\``;
}

/** A table is split at bars before code spans are read. A backslash of the text must not undo the escape. */
export function inCell(markdown: string): string {
  return markdown.replace(/(\\*)\|/g, "$1$1\\|");
}

export function asMarkdown(lines: string[]): string[] {
  return lines.map((line) => (line === "" ? line : READY + line));
}

export function markdownTable(columns: { title: string; align?: string }[], rows: string[][]): string[] {
  const isFigure = columns.map(({ align }) => align === "right");
  const cell = (text: string, index: number): string =>
    isFigure[index] || text.trim() === "" ? prose(text) : inCell(code(text));
  const lines = [
    columns.map(({ title }) => prose(title)),
    isFigure.map((figure) => (figure ? "--:" : ":--")),
    ...rows.map((row) => row.map(cell)),
  ];
  return asMarkdown(lines.map((cells) => `| ${cells.join(" | ")} |`));
}

/** The first line is the heading. What is laid out with spaces, such as a waterfall, stays so in a fence. */
export function toMarkdown([heading = "", ...lines]: string[]): string[] {
  const blocks: string[][] = [];
  for (const [index, line] of lines.entries()) {
    const continues = lines[index - 1] && lines[index - 1].includes(READY) === line.includes(READY);
    if (line !== "" && continues) blocks.at(-1)!.push(line);
    else if (line !== "") blocks.push([line]);
  }
  const render = (block: string[]): string[] => {
    if (block[0].includes(READY)) return block.map((line) => line.slice(line.indexOf(READY) + 1));
    if (!block.some((line) => / {2}|^[\s#>+=-]|^\d+[.)]/.test(line))) return block.map((line) => prose(line));
    const fence = fenceFor(block.join("\n"), 3);
    return [`${fence}text`, ...block.map((line) => truncate(line, LONGEST_TEXT)), fence];
  };
  if (heading.includes(READY)) blocks[0]?.unshift(heading);
  const title = heading.includes(READY) ? [] : [[`### ${prose(heading.replace(/ +/g, " "))}`]];
  return [...title, ...blocks.map(render)].flatMap((block, index) => (index === 0 ? block : ["", ...block]));
}
