// Self-time shares by function, keyed by place since smiley qualifies names. The peer's are read without smiley.

/** `(smiley)` is plain to see, so what is measured is how the program's own rows are bent. */
function sharesOf(entries) {
  const busy = entries.filter(([key]) => key !== "(idle)" && key !== "(smiley)");
  const total = busy.reduce((sum, [, time]) => sum + time, 0);
  const shares = new Map();
  for (const [key, time] of busy) shares.set(key, (shares.get(key) ?? 0) + time / total);
  return shares;
}

export function sharesOfCpuProfile({ nodes, samples, timeDeltas }, root) {
  const keys = new Map(
    nodes.map(({ id, callFrame: { url, lineNumber, functionName } }) => {
      const file = url.replace("file://", "").replace(`${root}/`, "");
      return [id, file ? `${file}:${Math.max(lineNumber + 1, 1)}` : functionName || "(anonymous)"];
    }),
  );
  return sharesOf(samples.map((id, index) => [keys.get(id), timeDeltas[index + 1] ?? 0]));
}

export function sharesOfStats({ functions }) {
  return sharesOf(
    functions.map(({ name, file, line, selfMs }) => [file ? `${file}:${line ?? 1}` : name, selfMs]),
  );
}

/** 1 where two profiles spread their time alike, 0 where they have no function in common. */
export function overlap(ours, theirs) {
  return [...ours].reduce((sum, [key, share]) => sum + Math.min(share, theirs.get(key) ?? 0), 0);
}
