import { groupBy } from "../../analysis/compare/group-by";
import { TOP_LEVEL } from "../../model/trace-format";
import type { Microseconds } from "../../model/units";
import { type Facts, shortLocation, timeCost, timeText } from "../facts";
import type { Place, Suspicion } from "../finding";
import { type Import, isLoader, isTopLevel, loadingOf } from "../loading";

/** Any program loads something. It is slow to start past this much, if that is a large part of it. */
const LEAST_COST: Microseconds = 150_000;
const LEAST_SHARE = 0.3;
const SLOW_START: Microseconds = 2_000_000;
/** Reading and compiling, below the loader's frames, take up to this many times their own self time. */
const BELOW_THE_LOADER = 5;
const IMPORTS_SHOWN = 4;
const PAYERS_SHOWN = 3;
const SPECIFIER = /(?:\brequire\(|\bimport\(?|\bfrom)\s*["']([^"']+)["']/g;

const timeOf = (imports: Import[]): Microseconds =>
  imports.reduce((sum, each) => sum + each.preparing + each.running, 0);

/** Which imports make start-up slow, and who asked for them. */
export function* moduleLoading(facts: Facts): Generator<Suspicion> {
  const { functions, stored } = facts;
  const isSlow = (time: Microseconds): boolean =>
    time >= SLOW_START * stored.threads().length ||
    (time >= Math.max(LEAST_COST, LEAST_SHARE * facts.busy) && facts.matters(time));
  const tops = facts.totals.filter(
    ({ fn }) => functions[fn].origin === "package" && isTopLevel(functions[fn]),
  );
  if (!isSlow(BELOW_THE_LOADER * facts.selfOf(isLoader) + tops.reduce((sum, { total }) => sum + total, 0)))
    return;

  const { imports, shared } = loadingOf(facts);
  const total = timeOf(imports) + shared;
  if (!isSlow(total)) return;
  const largest = <Key>(keyOf: (each: Import) => Key, most: number): [Key, Import[]][] =>
    [...groupBy(imports, keyOf)]
      .filter(([key, group]) => key !== undefined && timeOf(group) >= total / 20)
      .sort((a, b) => timeOf(b[1]) - timeOf(a[1]))
      .slice(0, most);
  const named = largest((each) => nameOf(facts, each), IMPORTS_SHOWN).map(([name, group]) => {
    const first = group.toSorted((a, b) => timeOf([b]) - timeOf([a]))[0];
    return { name, time: timeOf(group), place: askedAt(facts, first) };
  });
  const leader = named[0]?.time >= total / 4 ? `, ${named[0].name} above all,` : "";
  const entry = { function: TOP_LEVEL, file: stored.threads()[0].name, line: null, fn: null };
  yield {
    kind: "module-loading",
    ...(named.find(({ place }) => place)?.place ?? entry),
    title: `Start-up is slow: loading modules${leader} took ${facts.ofBusy(total)}.`,
    cost: timeCost(facts.withCollections(total)),
    evidence: [
      ...named.map(
        ({ name, time, place }) =>
          `${name}: ${timeText(time)}${place ? `, asked for at ${shortLocation(place)}` : ""}`,
      ),
      ...(shared >= total / 20
        ? [`${timeText(shared)} went into finding and parsing imports, which Node does for all at once`]
        : []),
      ...largest(({ payer }) => payer, PAYERS_SHOWN).map(
        ([payer, group]) =>
          `${timeText(timeOf(group))} of the total of ${facts.nameOf(payer!)} is modules that it was the first to load`,
      ),
    ],
    advice:
      "Load what a run may not need where it is used, with require() or await import(), or import only a part of it. For the rest, bundle, or set NODE_COMPILE_CACHE.",
    see: { page: "flame", params: { order: "time" }, command: ["flame"] },
  };
}

function nameOf({ functions }: Facts, { module, asker }: Import): string {
  const { package: owner, file } = functions[module ?? asker!];
  return owner ?? (module === undefined ? `what ${file} requires` : file!);
}

/** The line that names the module: in the file that called `require`, or else in any of the project's. */
function askedAt(facts: Facts, { asker, module }: Import): Place | undefined {
  if (module === undefined) return facts.placeOf(asker!);
  const { file: loaded, package: owner } = facts.functions[module];
  const stem = /([^/]+?)(?:\/index)?(?:\.\w+)?$/.exec(loaded ?? "")?.[1];
  const names = (specifier: string): boolean =>
    specifier.startsWith(".")
      ? specifier.replace(/(?:\/index)?(?:\.\w+)?$/, "").endsWith(`/${stem}`)
      : `${specifier}/`.startsWith(`${owner}/`);
  const own = facts.stored.files().filter(({ origin }) => origin === "own");
  for (const file of asker === undefined ? own.map(({ path }) => path) : [facts.functions[asker].file]) {
    const line =
      facts
        .linesOf(file)
        .findIndex(
          (text) =>
            !/^\s*import type\b/.test(text) && [...text.matchAll(SPECIFIER)].some((match) => names(match[1])),
        ) + 1;
    const fn = asker ?? facts.functionAt(file!, line, 1);
    if (line > 0)
      return fn === undefined ? { function: TOP_LEVEL, file, line, fn: null } : facts.placeOf(fn, line);
  }
  return asker === undefined ? undefined : facts.placeOf(asker);
}
