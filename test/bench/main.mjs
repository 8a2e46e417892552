// `npm run bench [-- PART… --quick]`: prints every figure as a Markdown table. Run it on a quiet machine.
import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import "./measure.mjs";

const USUAL = [
  "overhead",
  "commands",
  "trace",
  "import",
  "web",
  "server",
  "verdicts",
  "scale",
  "crowds",
  "waits",
  "attach",
  "memory-cost",
];
const ON_REQUEST = ["leaks", "attach-rounds", "precision", "bisect", "diagnose", "savings", "kills", "soak"];

const { values, positionals } = parseArgs({
  options: { quick: { type: "boolean" } },
  allowPositionals: true,
});
const unknown = positionals.find((name) => ![...USUAL, ...ON_REQUEST].includes(name));
if (unknown !== undefined) {
  console.error(`There is no part "${unknown}". Choose from: ${[...USUAL, ...ON_REQUEST].join(", ")}.`);
  process.exit(2);
}

function figures(number) {
  return Number.isInteger(number) || Math.abs(number) >= 100
    ? Math.round(number).toLocaleString("en-US")
    : number.toPrecision(3);
}

function tableRow({ figure, value, unit, spread, target, met }) {
  const measured = `${figures(value)}${/^[×%]?$/.test(unit ?? "") ? "" : " "}${unit ?? ""}`;
  const verdict = target ? `${target}: ${met ? "met" : "**missed**"}` : "";
  return `| ${figure} | ${measured} | ${spread?.map(figures).join(" to ") ?? ""} | ${verdict} |`;
}

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}${values.quick ? ", quick" : ""}`);
for (const name of positionals.length > 0 ? positionals : USUAL) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "smiley-bench-")));
  try {
    const { measure } = await import(`./${name}.mjs`);
    const rows = await measure({
      quick: values.quick === true,
      folder,
      log: (text) => console.error(`${name}: ${text}`),
    });
    const header = ["| Figure | Measured | Spread | Target |", "|---|---|---|---|"];
    console.log(["", `## ${name}`, "", ...header, ...rows.map(tableRow)].join("\n"));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
