import type { Owner } from "../analysis/flame/types";
import { type FunctionInfo, ownerName } from "../model/function";
import type { FunctionTotals, StoredRun } from "../model/stored-run";
import type { Weight } from "../model/units";
import { type Selection, selectedTotals } from "./selection";

export interface OwnerWeight extends Owner {
  name: string;
  /** The self weight of its functions, so that owners add up to the whole. */
  weight: Weight;
}

export interface Breakdown {
  /** Largest first, without idle. */
  owners: OwnerWeight[];
  busy: Weight;
  idle: Weight;
}

function sumOwners(functions: FunctionInfo[], totals: FunctionTotals[]): OwnerWeight[] {
  const owners = new Map<string, OwnerWeight>();
  for (const { fn, self } of totals) {
    if (self === 0) continue;
    const name = ownerName(functions[fn]);
    const owner = owners.get(name) ?? {
      name,
      origin: functions[fn].origin,
      package: functions[fn].package,
      weight: 0,
    };
    owner.weight += self;
    owners.set(name, owner);
  }
  return [...owners.values()].sort((a, b) => b.weight - a.weight || (a.name < b.name ? -1 : 1));
}

/** Ranks packages over the whole run, so that one keeps its colour in every chart and selection. */
export function ownerFinder(stored: StoredRun): (info: Owner) => Owner {
  const packages = sumOwners(stored.functions(), stored.totals()).filter(
    ({ origin }) => origin === "package",
  );
  const ranks = new Map(packages.map((owner, rank) => [owner.package, rank]));
  return ({ origin, package: name }) => ({
    origin,
    package: name,
    rank: origin === "package" ? ranks.get(name) : undefined,
  });
}

/** Where the time went: own code, each package, Node, garbage collection and idle. */
export function breakdownOf(stored: StoredRun, selection: Selection): Breakdown {
  const ownerOf = ownerFinder(stored);
  const all = sumOwners(stored.functions(), selectedTotals(stored, selection));
  const owners = all
    .filter(({ origin }) => origin !== "idle")
    .map((owner) => ({ ...owner, ...ownerOf(owner) }));
  return {
    owners,
    busy: owners.reduce((sum, { weight }) => sum + weight, 0),
    idle: all.find(({ origin }) => origin === "idle")?.weight ?? 0,
  };
}
