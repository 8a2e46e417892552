// How Node's two kinds of loader hooks behave, which differs between patch releases. Read from its
// lib/internal/modules/{customization_hooks,esm/loader,esm/translators}.js.

type Version = readonly [major: number, minor: number, patch: number];

/** Whether `version` has a change that each line of releases got at one of `firsts`, in rising order. */
function hasChange(version: string, ...firsts: Version[]): boolean {
  const [major, minor, patch] = version.split(".").map((part) => Number.parseInt(part));
  const first = firsts.find((each) => each[0] === major);
  if (first === undefined) return major > firsts[firsts.length - 1][0];
  return minor > first[1] || (minor === first[1] && patch >= first[2]);
}

export interface HookBehavior {
  /**
   * Before https://github.com/nodejs/node/pull/59929, any `registerHooks` takes `require.cache` from imported
   * CommonJS, and makes the import throw if there is also a loader thread.
   */
  inThreadIsHarmless: boolean;
  /** Whether an import always blocks on the loader thread. Otherwise a hook there may wait for the program. */
  importsBlock: boolean;
  /** Whether CommonJS that a hook in the program's thread supplies still passes `_compile`. */
  suppliedIsCompiled: boolean;
}

export function hookBehavior(version: string): HookBehavior {
  return {
    inThreadIsHarmless: hasChange(version, [22, 22, 3], [24, 11, 1], [25, 1, 0]),
    importsBlock: hasChange(version, [24, 12, 0], [25, 2, 0]),
    suppliedIsCompiled: hasChange(version, [26, 2, 0]),
  };
}
