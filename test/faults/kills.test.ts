import { expect, onTestFinished, test } from "vitest";
import { project } from "../support/project";
import { KillTrials, TARGETS } from "./kills.mjs";

/** A command starts with two imported runs, and one that dies in its transaction changes nothing. */
const MIDWAY = {
  program: "killed",
  recorder: "incomplete",
  both: "incomplete",
  import: "cut, 2 left",
  delete: "cut, 2 left",
  prune: "cut, 2 left",
};

test.each(TARGETS)(
  "killing the %s midway, then at a seeded moment, leaves a sound database",
  async (target) => {
    const trials = new KillTrials(project().folder, 20_260_000 + TARGETS.indexOf(target) * 7919);
    onTestFinished(() => trials.stop());
    await trials.trial(target, { midway: true });
    expect(trials.outcomes).toEqual({ [`${target}: ${MIDWAY[target]}`]: 1 });
    await trials.trial(target);
  },
);
