import type { StoredRun } from "../model/stored-run";
import type { ThreadId } from "../model/units";

const NAMED_AS_TEST = /(?:[._-](?:test|spec)|(?:^|\/)test(?:-[^/]*)?)\.[cm]?[jt]sx?$/;
const IN_TEST_FOLDER = /(?:^|\/)(?:tests?|specs?|__tests__)\//;
const DECLARES_TESTS = /^\s*(?:await\s+)?(?:describe|it|test|suite)\s*[.(]/m;

/** Finds the test files whose code a thread ran, the busiest first. Without counts, it knows only those sampled. */
export function testFileFinder(stored: StoredRun): (thread: ThreadId) => string[] {
  const functions = stored.functions();
  const ownPaths = new Set(functions.flatMap(({ file, origin }) => (origin === "own" && file ? [file] : [])));
  // Helpers and fixtures live in the folder too.
  const isTest = (file: string): boolean =>
    NAMED_AS_TEST.test(file) || (IN_TEST_FOLDER.test(file) && DECLARES_TESTS.test(stored.source(file) ?? ""));
  const tests = new Set<string | null>([...ownPaths].filter(isTest));
  return (thread) => {
    const ran =
      tests.size === 0 ? [] : stored.totals(thread).filter(({ fn }) => tests.has(functions[fn].file));
    return [...new Set(ran.toSorted((a, b) => b.total - a.total).map(({ fn }) => functions[fn].file!))];
  };
}
