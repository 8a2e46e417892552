import { randomInt } from "node:crypto";
import { availableParallelism } from "node:os";
import type { Sides } from "../analysis/compare/basis";
import { pairNotes } from "../analysis/compare/plans";
import type { SideName } from "../analysis/compare/series";
import { threadClock } from "../host/thread-clock";
import { SmileyError } from "../model/errors";
import type { RunId } from "../model/units";
import type { Launch } from "../record/sources/spawn";
import type { Database } from "../store/database";
import type { Contender, Lab, Take, Taken } from "./lab";
import { type ChosenPlan, choosePlan, planOf } from "./plan";
import type { Habits } from "./rehearse";
import { pinningCommand, prepareBallast } from "./shared-core";

export type Pair = { ids: Sides<RunId> } | { failed: SideName; failure: SmileyError };

/** Chance decides who goes first, so that being first favours neither. */
export function randomOrder(): SideName[] {
  return randomInt(2) === 0 ? ["base", "head"] : ["head", "base"];
}

/** Records pairs of runs by the plan that suits the program. */
export class Pairs {
  private count = 0;

  private constructor(
    private readonly lab: Lab,
    private readonly habits: Habits[],
    /** It becomes `in-turns` if the sides turn out to disturb each other. */
    public plan: ChosenPlan,
    private readonly pinning: string[] | null,
  ) {}

  static async planned(lab: Lab, habits: Habits[]): Promise<Pairs> {
    const pinning = await pinningCommand();
    const machine = {
      cores: availableParallelism(),
      canPin: pinning !== null,
      hasThreadClock: threadClock() !== null,
    };
    return new Pairs(lab, habits, choosePlan(habits, machine, lab.options), pinning);
  }

  async next(sides: Sides<Contender>, database: Database): Promise<Pair> {
    if (this.plan.name !== "in-turns") {
      const pair = await this.record(sides, database, this.plan);
      if ("ids" in pair) return pair;
    }
    const plan =
      this.plan.name === "in-turns"
        ? this.plan
        : planOf("in-turns", "one failed while the other ran", this.plan.cpuTime);
    const pair = await this.record(sides, database, plan);
    // A command that fails alone too says nothing against the plan.
    if ("ids" in pair) this.plan = plan;
    return pair;
  }

  /** Half a pair is taken out of its label, so that the rest can still be compared as pairs. */
  private async record(sides: Sides<Contender>, database: Database, plan: ChosenPlan): Promise<Pair> {
    const notes = pairNotes(plan, this.lab.id, ++this.count);
    const taken: Partial<Sides<Taken>> = {};
    const take = async (side: SideName, launch: Launch): Promise<void> => {
      const how: Take = { database, notes, launch: { ...launch, cpuTime: plan.cpuTime } };
      taken[side] = await this.lab.record(sides[side], how);
    };
    let pair: Pair | undefined;
    try {
      if (plan.name === "in-turns") for (const side of randomOrder()) await take(side, {});
      else await this.together(take, plan.name === "one-core" ? this.pinning : null);
      return (pair = this.judge(taken as Sides<Taken>, plan));
    } finally {
      if (pair === undefined || "failed" in pair)
        for (const { id } of Object.values(taken)) database.relabel(id, null);
    }
  }

  private judge(taken: Sides<Taken>, plan: ChosenPlan): Pair {
    for (const side of ["base", "head"] as const) {
      const { failure, exitCode } = taken[side];
      if (failure !== null) return { failed: side, failure };
      // Where failures are ignored, one that did not come alone is still a sign of a clash.
      if (plan.name !== "in-turns" && !this.habits.some((habits) => habits.exitCode === exitCode))
        return {
          failed: side,
          failure: new SmileyError(`The ${side} ended differently beside the other side.`),
        };
    }
    return { ids: { base: taken.base.id, head: taken.head.id } };
  }

  private async together(
    take: (side: SideName, launch: Launch) => Promise<void>,
    prefix: string[] | null,
  ): Promise<void> {
    const ballast = prefix && prepareBallast(prefix);
    const order = randomOrder();
    const waiting = new Map<SideName, () => void>();
    // Each has its own work to do first, such as asking git for its state.
    const arrive = (side: SideName): Promise<void> =>
      new Promise((go) => {
        if (!waiting.has(side)) waiting.set(side, go);
        if (waiting.size === order.length) for (const each of order) waiting.get(each)!();
      });
    let running = order.length;
    const onExit = (): void => (--running > 0 ? ballast?.start() : ballast?.stop());
    const results = await Promise.allSettled(
      order.map((side) =>
        take(side, { prefix: prefix ?? [], beforeStart: () => arrive(side), onExit }).finally(
          () => void arrive(side),
        ),
      ),
    );
    ballast?.stop();
    for (const result of results) if (result.status === "rejected") throw result.reason;
  }
}
