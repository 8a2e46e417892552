// Follows the `console` blocks of a page as its reader would, in one shell.
import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";

const SMILEY = join(import.meta.dirname, "..", "..", "dist", "smiley.js");
const END = "@@ status";

/** `sample` is the folder of `samples` that the page works in. `loaded` pages have counts that vary too. */
export const GUIDES = [
  { page: "README.md", sample: "orders" },
  { page: "docs/guides/slow-script.md", sample: "." },
  { page: "docs/guides/slow-request.md", sample: "shop", loaded: true },
  { page: "docs/guides/growing-memory.md", sample: ".", loaded: true },
  { page: "docs/guides/stuck-process.md", sample: ".", loaded: true },
  { page: "docs/guides/did-it-help.md", sample: "orders", loaded: true },
  { page: "docs/guides/wrong-value.md", sample: "checkout" },
];

/** Each command, with the lines that the page shows of its output. */
export function commandsOf(page) {
  return [...page.matchAll(/```console\n([^]*?)```/g)]
    .flatMap(([, block]) => block.split(/^\$ /m).slice(1))
    .map((text) => {
      const [command, ...lines] = text.split("\n");
      return { command, shown: lines.filter((line) => line.trim() !== "" && line.trim() !== "…") };
    });
}

/** Text without what differs from run to run: measured amounts, ids, bars and spacing. */
export function shapeOf(text, { loaded }) {
  const shape = text
    .replace(/\b(?=[a-f]*\d)[0-9a-f]{7,8}\b|\b[a-f]{7,8}\b/g, "#")
    .replace(/[+~-]?\d[\d,.]*(?: (?:[nµm]?s|[kMG]?B|samples)\b|[%×])/g, "#")
    .replace(/[█░▒─▏▎▍▌▋▊▉]+/g, " ");
  return (loaded ? shape.replace(/(?<![:\w])\d[\d,.]*/g, "#") : shape).replace(/\s+/g, " ").trim();
}

/** Makes `cwd` a git repository and runs the commands there. Gives each one's status and output. */
export async function follow(steps, cwd) {
  const script = [
    'smiley() { "$NODE" "$SMILEY" "$@"; }',
    "git init -q -b main && git add -A && git commit -qm 'Add the sample' || exit 1",
    "exec 2>&1",
    "trap 'kill -9 $(jobs -p) 2>/dev/null; true' EXIT",
    ...steps.map(({ command }) => `${command}\necho "${END} $?"`),
  ].join("\n");
  const { SMILEY_DATABASE: _database, COLUMNS: _columns, FORCE_COLOR: _color, ...inherited } = process.env;
  const author = Object.fromEntries(
    ["AUTHOR", "COMMITTER"].flatMap((who) => [
      [`GIT_${who}_NAME`, "smiley"],
      [`GIT_${who}_EMAIL`, "smiley@localhost"],
    ]),
  );
  // Other tests may hold the inspector's usual port.
  const env = {
    ...inherited,
    ...author,
    NODE_OPTIONS: "--inspect-port=0",
    NODE: process.execPath,
    SMILEY,
    NO_COLOR: "1",
  };
  const { stdout } = await promisify(execFile)("bash", ["-c", script], { cwd, env });
  return Array.from(stdout.matchAll(new RegExp(`([^]*?)${END} (\\d+)\n`, "g")), ([, text, status]) => ({
    text,
    status: Number(status),
  }));
}
