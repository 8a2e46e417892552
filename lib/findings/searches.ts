import type { Excerpt, Extent, Loop } from "./excerpt";

/** A place that goes through a whole list to get one answer. */
export interface Search extends Extent {
  /** As `users.find`, or "A loop". */
  what: string;
  /** The last name of what it goes through. */
  list: string | undefined;
  /** `copy` goes through the list to build or move it. */
  how: "callback" | "value" | "loop" | "copy";
}

const BY_CALLBACK = /([\w$]+)?\s*\??\.(find|findIndex|findLast|findLastIndex|some|every|filter)\(/g;
const BY_VALUE = /([\w$]+)?\s*\??\.(includes|indexOf|lastIndexOf)\(/g;
const BY_COPY = /([\w$]+)\.(shift|unshift|splice)\(|(?<=\b([\w$]+) = )\3\.(concat)\(/g;
const SPREAD_INTO_ITSELF =
  /(?<=\b([\w$]+) = )[[{](?=\s*\.\.\.\1\b)|(?<=\.reduce\(\s*\(([\w$]+),[^)]*\) =>\s*\(?)[[{](?=\s*\.\.\.\2\b)/g;

export function searchesIn(excerpt: Excerpt): Search[] {
  const methods = (pattern: RegExp, how: Search["how"]): Search[] =>
    excerpt.calls(pattern).map(({ start, end, match }) => {
      const [list, method] = [match[1] ?? match[3], match[2] ?? match[4]];
      return { start: start + match[0].lastIndexOf("."), end, how, list, what: `${list ?? ""}.${method}` };
    });
  const spreads = excerpt.calls(SPREAD_INTO_ITSELF).map(({ start, end, match }): Search => {
    const list = match[1] ?? match[2];
    return { start, end, how: "copy", list, what: `...${list}` };
  });
  const loops = excerpt.loops().flatMap((loop): Search[] => {
    const list = listSearchedBy(loop);
    return list === undefined
      ? []
      : [{ start: loop.start, end: loop.end, how: "loop", list, what: `the loop over ${list}` }];
  });
  return [
    ...methods(BY_CALLBACK, "callback"),
    ...methods(BY_VALUE, "value"),
    ...methods(BY_COPY, "copy"),
    ...spreads,
    ...loops,
  ];
}

/**
 * A search written out does nothing but ask whether each item matches something. With arithmetic, a constant to
 * match or an `else`, it is a computation that needs every pair.
 */
function listSearchedBy({ head, body }: Loop): string | undefined {
  const [, item, iterated] =
    /^\s*(?:const|let|var)\s+([\w$]+|[[{].*[\]}])\s+of\s+(?:[\w$]+\.)*([\w$]+)/s.exec(head) ?? [];
  const index = /^\s*(?:let|var)?\s*([\w$]+)\s*=[^;]*;/.exec(head)?.[1];
  const [, alias, aliased, test] =
    /^\s*\{?\s*(?:(?:const|let|var)\s+([\w$]+)\s*=([^;\n]*);?\s*)?if\s*\((.*)/.exec(body) ?? [];
  if (test === undefined || /\belse\b|\b(?:for|while)\s*\(/.test(body)) return undefined;
  const condition = test.replace(/\)\s*(?:\{|return\b|break\b|continue\b|[\w$]).*$|\)\s*$/, "");
  const compares =
    /[!=]==?\s*(?!["\d\s=]|null|undefined|true|false)/.test(condition) ||
    /^!?[\w$.]+\([^()]*,[^()]*\)$/.test(condition);
  if (!compares || /[%*/^]/.test(condition)) return undefined;
  const words = new Set(condition.match(/[\w$]+/g));
  if (item !== undefined)
    return [alias, ...item.match(/[\w$]+/g)!].some((word) => words.has(word)) ? iterated : undefined;
  const indexed = Array.from(`${aliased ?? ""} ${condition}`.matchAll(/([\w$]+)\[([\w$]+)\]/g)).filter(
    (match) => match[2] === index,
  );
  // Two lists at one index are compared side by side.
  return new Set(indexed.map((match) => match[1])).size === 1 ? indexed[0][1] : undefined;
}

/** Whether the file gives `list` a few items once and never more. */
export function isFixedList(list: string | undefined, source: string[]): boolean {
  if (list === undefined) return false;
  const [text, name] = [source.join("\n"), list.replaceAll("$", "\\$")];
  const literal = new RegExp(
    `\\bconst ${name}(?::[^=]+)? = (?:Object\\.freeze\\()?\\[(?!\\s*\\])(?:(?!\\.\\.\\.)[^[\\]]){1,600}\\](?![.\\[])`,
  );
  return (
    literal.test(text) &&
    !new RegExp(`\\b${name}(?:\\.(?:push|unshift|splice)\\(|\\[[^\\]]*\\] =[^=])`).test(text)
  );
}

/** Whether each round of a `for` loop searches a list of its own item, as in `post.tags.some(…)`. */
export function isItemsOwnList({ text }: Excerpt, search: Search, loop: Extent): boolean {
  const item = /^for\s*\(\s*(?:const|let|var)\s+([\w$]+)/.exec(text.slice(loop.start, search.start))?.[1];
  const receiver = /[\w$.?[\]]+$/.exec(
    text.slice(Math.max(loop.start, search.start - 200), search.start),
  )?.[0];
  return item !== undefined && (receiver?.match(/[\w$]+/g)?.includes(item) ?? false);
}
