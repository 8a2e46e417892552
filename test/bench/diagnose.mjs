// Whether `smiley diagnose` finds planted faults and leaves their mended twins alone. It times nothing.
// SMILEY_BENCH_ONLY narrows it to the programs whose kind or name holds that text.
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { COMPUTING } from "./faults/computing.mjs";
import { HEALTHY } from "./faults/healthy.mjs";
import { LEAKING } from "./faults/leaking.mjs";
import { WAITING } from "./faults/waiting.mjs";
import { REPOSITORY, SMILEY, row, runNode } from "./measure.mjs";

export const FAULTS = [...COMPUTING, ...WAITING, ...LEAKING];

export function firstOfEachKind(programs) {
  return programs.filter(({ kind }, index) => programs.findIndex((each) => each.kind === kind) === index);
}

/** Writes the program into a folder of its own, and gives a way to run smiley there. */
export function planted({ name, files }, isMended, parent) {
  const cwd = join(parent, `${name.replace(/\W+/g, "-")}${isMended ? "-mended" : ""}`);
  mkdirSync(cwd);
  symlinkSync(join(REPOSITORY, "node_modules"), join(cwd, "node_modules"), "junction");
  writeFileSync(join(cwd, "package.json"), "{}");
  for (const [file, text] of Object.entries(files)) writeFileSync(join(cwd, file), text(isMended));
  return { cwd, smiley: (...args) => runNode([SMILEY, ...args], { cwd }).stdout };
}

export function findingsOf({ main, options }, { smiley }) {
  smiley("run", "--quiet", ...options, main);
  return JSON.parse(smiley("diagnose", "--json")).findings;
}

export function measure({ quick, folder, log }) {
  const wanted = ({ kind, name }) => new RegExp(process.env.SMILEY_BENCH_ONLY ?? "").test(`${kind} ${name}`);
  const judge = (programs, isMended, isHit) => {
    const hits = (quick ? firstOfEachKind(programs) : programs).filter(wanted).map((program) => {
      const findings = findingsOf(program, planted(program, isMended, folder));
      const said = findings.map(
        ({ kind, function: name, cost }) => `${kind} in ${name}, ${Math.round(cost.value)}`,
      );
      const hit = isHit(findings, program);
      log(
        `${hit ? "+" : "-"} ${program.kind ?? "healthy"}${isMended ? ", mended" : ""}: ${program.name}: ${said.join("; ") || "nothing"}`,
      );
      return hit;
    });
    return { count: hits.length, share: [(100 * hits.filter(Boolean).length) / hits.length] };
  };
  const right = judge(
    FAULTS,
    false,
    ([first], { kind, at }) => first?.kind === kind && at.includes(first.function),
  );
  const twins = judge(FAULTS, true, (findings, { kind }) => findings.some((each) => each.kind === kind));
  const healthy = judge(HEALTHY, false, (findings) => findings.length > 0);
  return [
    row(`First finding has the right kind and function, of ${right.count} planted faults`, right.share, "%", {
      atLeast: 85,
    }),
    row(`Mended twins with a finding of that kind, of ${twins.count}`, twins.share, "%", { atMost: 5 }),
    row(`Healthy programs with any finding, of ${healthy.count}`, healthy.share, "%", { atMost: 5 }),
  ];
}
