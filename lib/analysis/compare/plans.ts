// How a benchmark's runs say that they belong together. Notes travel wherever a run does.
import type { RunNote } from "../../model/run";
import type { StoredRun } from "../../model/stored-run";

export const PLAN_NAMES = ["one-core", "at-once", "in-turns"] as const;
export type PlanName = (typeof PLAN_NAMES)[number];

/** How the two runs of each pair were recorded. */
export interface Plan {
  name: PlanName;
  /** For people: how, and why so. */
  description: string;
}

const PAIR_CODE = "pair";

/** The two runs of a pair get the same notes, which no other run has. */
export function pairNotes({ name, description }: Plan, benchmark: string, pair: number): RunNote[] {
  return [
    { code: PAIR_CODE, message: `This run is half of pair ${pair} of the benchmark ${benchmark}.` },
    { code: `plan-${name}`, message: description },
  ];
}

/** The head's runs in the order of their partners. Null unless every run has one, and all had one plan. */
export function pairUp(base: StoredRun[], head: StoredRun[]): { head: StoredRun[]; plan: Plan } | null {
  const pairOf = (stored: StoredRun): string | undefined =>
    stored.notes().find(({ code }) => code === PAIR_CODE)?.message;
  const planOf = (stored: StoredRun): Plan | undefined =>
    stored
      .notes()
      .flatMap(({ code, message }) =>
        PLAN_NAMES.filter((name) => code === `plan-${name}`).map((name) => ({ name, description: message })),
      )[0];
  const plan = planOf(base[0]);
  if (plan === undefined || base.length !== head.length) return null;
  const byPair = new Map(head.map((stored) => [pairOf(stored), stored]));
  const partners = base.flatMap((stored) => {
    const partner = byPair.get(pairOf(stored));
    return partner && partner.run.id !== stored.run.id && planOf(stored)?.name === plan.name ? [partner] : [];
  });
  return new Set(partners).size === base.length ? { head: partners, plan } : null;
}
