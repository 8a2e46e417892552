/** webpack may pass the string through a function, for Trusted Types. */
const EVAL = /\beval\((?:[\w.$]+\()?(?=")/g;
const NAME = /^\/\/[#@] sourceURL=(\S+)/gm;

/** The texts that a development bundle gives to `eval`, by the names that they give themselves. */
export function evaluatedIn(bundle: string): Map<string, string> {
  const texts = new Map<string, string>();
  if (!bundle.includes("sourceURL=")) return texts;
  for (const { index, 0: opening } of bundle.matchAll(EVAL)) {
    const text = stringAt(bundle, index + opening.length);
    const name = [...(text?.matchAll(NAME) ?? [])].at(-1)?.[1];
    if (name !== undefined) texts.set(name, text!);
  }
  return texts;
}

function stringAt(text: string, start: number): string | null {
  let end = start + 1;
  while (end < text.length && text[end] !== '"' && text[end] !== "\n") end += text[end] === "\\" ? 2 : 1;
  try {
    return JSON.parse(text.slice(start, end + 1)) as string;
  } catch {
    return null;
  }
}
