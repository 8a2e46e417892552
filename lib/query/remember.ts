/**
 * Keeps the last result for each owner, for as long as the owner lives and the parts of the key stay identical.
 * A run that has grown is a new `StoredRun`, so what is kept under one cannot go stale.
 */
export function lastResult<Result>(): (owner: object, key: unknown[], compute: () => Result) => Result {
  const kept = new WeakMap<object, { key: unknown[]; result: Result }>();
  return (owner, key, compute) => {
    const last = kept.get(owner);
    if (last?.key.length === key.length && last.key.every((part, index) => part === key[index]))
      return last.result;
    const result = compute();
    kept.set(owner, { key, result });
    return result;
  };
}
