// V8 does not say which regular expression is running, but it does say where it was called.
const VARIABLE = String.raw`[#\w$]+(?:\??\.[#\w$]+|\[[\w$.]+\])*`;
const LITERAL = String.raw`/(?:[^\\/[\n]|\\.|\[(?:[^\\\]\n]|\\.)*\])+/[a-z]*`;
const BUILT = String.raw`new RegExp\((?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[^()"'])*\)`;
const RECEIVER_LITERAL = new RegExp(String.raw`(?:^|[(,=:[!&|?{};>]|\breturn)\s*(${LITERAL})$`);
const RECEIVER_VARIABLE = new RegExp(String.raw`(?<![.#\w$])(${BUILT}|${VARIABLE})$`);
const ARGUMENT = new RegExp(
  String.raw`^(?:match|replace|replaceAll|search|split)\(\s*(${LITERAL}|${BUILT}|${VARIABLE})\s*[,)]`,
);
const METHOD = /^(?:test|exec)\(/;

/** Bounds the work of the patterns above on minified code. */
const REACH = 2000;

/** The expression that a call would run as a regular expression. V8 places a call at its method's name. */
export function regExpOfCall(text: string, line: number, column: number): string | null {
  const lines = text.split(/\r\n|[\n\r\u2028\u2029]/);
  const around = (from: number, to: number): string => lines.slice(Math.max(from, 0), to).join("\n");
  const here = lines[line - 1] ?? "";
  const after = `${here.slice(column - 1)}\n${around(line, line + 2)}`.slice(0, REACH);
  if (!METHOD.test(after)) return ARGUMENT.exec(after)?.[1] ?? null;
  const before = `${around(line - 3, line - 1)}\n${here.slice(0, column - 1)}`.slice(-REACH).trimEnd();
  if (!before.endsWith(".")) return null;
  const receiver = before.replace(/\??\.$/, "").trimEnd();
  const lastLine = receiver.slice(receiver.lastIndexOf("\n") + 1);
  return (RECEIVER_LITERAL.exec(lastLine) ?? RECEIVER_VARIABLE.exec(lastLine))?.[1] ?? null;
}
