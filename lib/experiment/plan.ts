import type { Plan } from "../analysis/compare/plans";
import type { Habits } from "./rehearse";

export interface Machine {
  cores: number;
  /** Whether a program can be held to one core. */
  canPin: boolean;
  /** Whether it tells how long each thread ran. */
  hasThreadClock: boolean;
}

export interface ChosenPlan extends Plan {
  /** Whether time spent waiting for a core is taken out of the samples. */
  cpuTime: boolean;
}

/** A program that waits for more than this share of its time would not keep a shared core busy. */
const MUCH_WAITING = 0.3;
/** Sides whose shares of blocking calls differ by more than this differ in what CPU time would leave out. */
const OTHER_BLOCKING = 0.05;
const SEVERAL_THREADS = 1.25;
const HOW = {
  "one-core": "The sides ran in pairs, at once on one core",
  "at-once": "The sides ran in pairs, at once on separate cores",
  "in-turns": "The sides ran in pairs, in turns",
} as const;

export function planOf(name: Plan["name"], reason: string | null, cpuTime: boolean): ChosenPlan {
  const description = `${HOW[name]}${reason === null ? "" : `, because ${reason}`}.${cpuTime ? " Busy time is CPU time, without blocking calls or waits for a core." : ""}`;
  return { name, description, cpuTime };
}

/** Two sides on one core feel the same machine at every moment, so anything else needs a reason. */
export function choosePlan(
  [base, head]: Habits[],
  machine: Machine,
  { inTurns, load }: { inTurns?: boolean; load?: string },
): ChosenPlan {
  const most = (habit: "threads" | "cores" | "idle" | "blocked"): number =>
    Math.max(base[habit], head[habit]);
  // CPU time would hide a synchronous wait, which is busy time like any other.
  const blocks = most("blocked") > MUCH_WAITING || Math.abs(base.blocked - head.blocked) > OTHER_BLOCKING;
  const cpuTime = machine.hasThreadClock && !blocks;
  const shared = base.claims.find((claim) => head.claims.includes(claim));
  if (inTurns) return planOf("in-turns", "--in-turns asks for that", cpuTime);
  if (load !== undefined) return planOf("in-turns", "each server needs the machine for its load", cpuTime);
  if (shared !== undefined) return planOf("in-turns", `both use ${shared}`, cpuTime);

  let reason: string;
  if (most("threads") > SEVERAL_THREADS) reason = "the program uses several cores";
  else if (most("idle") + most("blocked") > MUCH_WAITING) reason = "the program waits a lot";
  else if (blocks) reason = "one side spends longer in blocking calls";
  else if (!machine.canPin || !machine.hasThreadClock) reason = "sharing one core needs Linux and taskset";
  else return planOf("one-core", null, true);
  const hasRoom = 2 * Math.max(most("threads"), most("cores")) <= machine.cores;
  return hasRoom
    ? planOf("at-once", reason, cpuTime)
    : planOf("in-turns", `${reason}, and two copies would not have room`, cpuTime);
}
