import type { AgentSettings } from "../spool/settings";
import { projectPath } from "../host/project";
import { holds } from "../model/captures";
import { packageOf } from "../model/function";
import type { RunNote } from "../model/run";

/** A mistyped name or glob would otherwise only leave `calls` empty. `counted` are the files that had probes. */
export function unmatchedRules(settings: AgentSettings, counted: string[]): RunNote[] {
  if (!holds(settings, "counts")) return [];
  const { rules, root } = settings;
  const owners = new Set(counted.map((path) => packageOf(projectPath(root, path))));
  const messages = rules.packages
    .filter((name) => !owners.has(name))
    .map((name) => `--include-package ${name} matched no file that the program loaded from node_modules.`);
  const ownGlobs = rules.include.filter((glob) => !glob.includes("node_modules"));
  if (ownGlobs.length > 0 && !owners.has(null))
    messages.push(`--include ${ownGlobs.join(", ")} left none of your files counted.`);
  return messages.map((message) => ({ code: "unmatched-rule", message }));
}
