import { isNodeProgram, processTable } from "../host/processes";
import type { ProcessFacts, ProcessTable } from "../host/processes/types";
import { SmileyError } from "../model/errors";
import { formatCommand } from "../model/format";
import { type InspectorFlags, inspectorFlags } from "./inspector-flags";

const LONGEST_COMMAND = 60;

/** A Node process that may be attached to. */
export interface TargetProcess extends ProcessFacts {
  table: ProcessTable;
  cwd: string;
  flags: InspectorFlags;
}

export function cannotAttach(pid: number, cause: string): SmileyError {
  return new SmileyError(`Cannot attach to process ${pid}: ${cause}`);
}

/** Checks all that can be known without touching the process, and throws with the cause. */
export function findTarget(pid: number, table = processTable()): TargetProcess {
  if (!Number.isInteger(pid) || pid <= 0)
    throw new SmileyError("A process's id is a whole number above zero.", "usage");
  const facts = table.facts(pid);
  if (facts === null)
    throw new SmileyError(`There is no process ${pid}. See those of Node with: smiley ps`, "not-found");
  if (pid === process.pid)
    throw cannotAttach(pid, "it is this process. To record a part of it, use profile().");
  const uid = process.geteuid?.();
  if (uid !== 0 && uid !== facts.uid)
    throw cannotAttach(
      pid,
      `it belongs to another user (uid ${facts.uid}). Run smiley as that user, or as root.`,
    );
  try {
    return examine(facts, table);
  } catch (error) {
    if (error instanceof SmileyError) throw error;
    if (table.facts(pid) === null) throw cannotAttach(pid, "it has just ended.");
    throw cannotAttach(
      pid,
      "the system does not let smiley look at it. That takes root, and in a container SYS_PTRACE.",
    );
  }
}

function examine(facts: ProcessFacts, table: ProcessTable): TargetProcess {
  const { pid, command } = facts;
  if (!isNodeProgram(table.executable(pid))) {
    const shown = formatCommand(command).slice(0, LONGEST_COMMAND);
    throw cannotAttach(pid, `it is not Node (${shown}). See those that are with: smiley ps`);
  }
  if (facts.isStopped) throw cannotAttach(pid, `it is stopped. Continue it first: kill -CONT ${pid}`);
  if (table.openFiles(pid).some((file) => /\.\d+\.spool$/.test(file)))
    throw cannotAttach(pid, "it is already being recorded.");
  if (!table.shares(pid, "network"))
    throw cannotAttach(
      pid,
      `it has a network of its own, as in a container. Run smiley there, or under: nsenter -n -t ${pid}`,
    );
  const flags = inspectorFlags(command, table.nodeOptions(pid));
  if (flags.obstacle !== null)
    throw cannotAttach(pid, `it was started with ${flags.obstacle}, which keeps its inspector from smiley.`);
  return { ...facts, table, flags, cwd: table.cwd(pid) };
}
