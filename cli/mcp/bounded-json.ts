const LONGEST_STRING = 500;

/** JSON of at most `budget` characters. All lists are cut to one length, and `leftOut` counts what went from each. */
export function boundedJson(value: unknown, budget: number): string {
  const whole = JSON.stringify(value);
  if (whole.length <= budget) return whole;
  for (let most = budget >> 4; ; most = Math.floor(most * 0.8)) {
    const leftOut: Record<string, number> = {};
    const cut = (each: unknown, path: string): unknown => {
      if (typeof each === "string" && each.length > LONGEST_STRING)
        return `${each.slice(0, LONGEST_STRING)}…`;
      if (typeof each !== "object" || each === null) return each;
      if (!Array.isArray(each))
        return Object.fromEntries(
          Object.entries(each).map(([key, part]) => [key, cut(part, path ? `${path}.${key}` : key)]),
        );
      if (each.length > most) leftOut[path] = (leftOut[path] ?? 0) + each.length - most;
      return each.slice(0, most).map((part) => cut(part, path));
    };
    const kept = cut(Array.isArray(value) ? { rows: value } : value, "") as object;
    const text = JSON.stringify({ ...kept, leftOut });
    if (text.length <= budget || most === 0) return text;
  }
}
