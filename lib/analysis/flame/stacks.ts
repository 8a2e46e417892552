// A frame's place changes as a run grows, but the stack that leads to it does not.
import { bisector } from "d3-array";
import { hashOf } from "./colors";
import type { FlameFrame, FlameFunction, FlameGraph, StackPlace } from "./types";

type Frames = Pick<FlameGraph, "rows" | "functions">;

const byStart = bisector((frame: FlameFrame) => frame.start);

function extended(stack: number, { name, file, line, column }: FlameFunction): number {
  return hashOf(`${stack} ${line} ${column} ${file} ${name}`);
}

/** A hash of the functions from the first row down to this frame. */
export function stackOf({ rows, functions }: Frames, depth: number, { start, width }: FlameFrame): number {
  // Widths that are means do not add up exactly, so an edge might fall in a neighbour.
  const middle = start + width / 2;
  return rows.slice(0, depth + 1).reduce((stack, row) => {
    const frame = row[byStart.right(row, middle) - 1];
    return frame ? extended(stack, functions[frame.fn]) : stack;
  }, 0);
}

/** Where that stack is among these frames. */
export function findStack({ rows, functions }: Frames, { depth, stack }: StackPlace): StackPlace | null {
  let stacks: number[] = [];
  for (const [at, row] of rows.slice(0, depth + 1).entries()) {
    const above = stacks;
    stacks = row.map(({ fn, start, width }) =>
      extended(at === 0 ? 0 : above[byStart.right(rows[at - 1], start + width / 2) - 1], functions[fn]),
    );
  }
  const frame = rows[depth]?.find(({ group }, index) => stacks[index] === stack && group === undefined);
  return frame ? { depth, start: frame.start, width: frame.width, stack } : null;
}

export function stackPlaceText({ depth, start, width, stack }: StackPlace): string {
  return `${depth}-${Math.ceil(start)}-${Math.ceil(width)}-${stack.toString(36)}`;
}

export function stackPlaceFrom(text = ""): StackPlace | null {
  const [, depth, start, width, stack] = /^(\d+)-(\d+)-([1-9]\d*)-([\da-z]+)$/.exec(text) ?? [];
  return stack
    ? { depth: Number(depth), start: Number(start), width: Number(width), stack: parseInt(stack, 36) }
    : null;
}
