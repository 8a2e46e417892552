/** The variables that rewriting adds. */
export interface Names {
  /** Per file: the counter of each function. A call that leaves it negative is traced. */
  counts: string;
  /** Per file: see `Gate` in the runtime. */
  gate: string;
  /** Per file: `enter(function, …arguments)` starts a traced call and gives its probe. */
  enter: string;
  /** Per file: `pass(probe, number, value)` fires a probe, if there is one, and gives the value back. */
  pass: string;
  /** Per file: notes which file a class comes from. */
  defined: string;
  /** Per file: `asyncCall(site, role)` starts to follow a call of an async function. */
  asyncCall: string;
  /** Per file: the hoisted function that sets those above. */
  load: string;
  /** Per call: its probe, or `undefined` when it is not traced. */
  probe: string;
  /** Per call: the probe again, for use in loops. It clears itself once the call's steps are left out. */
  loopProbe: string;
  /** Per call: what it returns. Until then it holds the probe. */
  result: string;
  /** Per call of an async function: what its awaits report to. */
  wait: string;
  temporary: string;
}

/** Names that occur nowhere in `source`. With an `owner`, those that belong to the file are its properties. */
export function freshNames(source: string, unique = "", owner: string | null = null): Names {
  let prefix = `$${unique}_`;
  for (let attempt = 0; source.includes(prefix); attempt++) prefix = `$${unique}${attempt}_`;
  const perFile = owner === null ? prefix : `${owner}.${prefix}`;
  return {
    counts: `${perFile}c`,
    gate: `${perFile}g`,
    enter: `${perFile}e`,
    pass: `${perFile}v`,
    defined: `${perFile}d`,
    asyncCall: `${perFile}a`,
    load: `${prefix}i`,
    probe: `${prefix}p`,
    loopProbe: `${prefix}l`,
    result: `${prefix}r`,
    wait: `${prefix}w`,
    temporary: `${prefix}t`,
  };
}
