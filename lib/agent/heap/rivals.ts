import { Session } from "node:inspector";
import { apply, wrapMethod } from "../../host/originals";
import { nodeFlags } from "../node-flags";

type Method = (this: unknown, ...args: unknown[]) => unknown;

export function nodeSamplesHeap(): boolean {
  return /--heap[-_]prof(?![-_])/.test(nodeFlags());
}

/** Calls `before` just before the program starts to sample its own heap. Gives the function that unhooks. */
export function watchRivals(before: () => void): () => void {
  const hook = (owner: object, name: string, starts: (first: unknown) => boolean): (() => void) => {
    const methods = owner as Record<string, unknown>;
    const original = methods[name];
    wrapMethod<Method>(
      owner,
      name,
      (method) =>
        function passThrough(...args) {
          if (starts(args[0])) before();
          return apply(method, this, args);
        },
    );
    const wrapper = methods[name];
    return () => {
      if (methods[name] === wrapper && wrapper !== original) methods[name] = original;
    };
  };
  const unhookInspector = hook(
    Session.prototype,
    "post",
    (method) => method === "HeapProfiler.startSampling",
  );
  const unhookV8 = hook(require("node:v8") as object, "startHeapProfile", () => true);
  return () => {
    unhookInspector();
    unhookV8();
  };
}
