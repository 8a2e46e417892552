import { expect, test } from "vitest";
import { regExpOfCall } from "../../lib/agent/guest/regexp-call";
import { inspectorFlags } from "../../lib/attach/inspector-flags";

test.each([
  ["app.js", "", { obstacle: null, isOpen: false, host: "127.0.0.1", port: 9229 }],
  ["app.js --inspect=1 --disable-sigusr1", "", { obstacle: null, isOpen: false, port: 9229 }],
  ["-r dotenv/config --inspect-port 9300 app.js", "", { isOpen: false, port: 9300 }],
  ["--max-old-space-size=99 --inspect=[::1]:9301 app.js", "", { isOpen: true, host: "::1", port: 9301 }],
  ["--inspect=0.0.0.0 app.js", "", { host: "0.0.0.0", port: 9229 }],
  ["--inspect-port=2 app.js", '--require "a b.js" --inspect-port=1', { port: 2 }],
  ["app.js", "--disable_sigusr1", { obstacle: "--disable-sigusr1" }],
  ["--no-disable-sigusr1 app.js", "--disable-sigusr1", { obstacle: null }],
  ["--disable-sigusr1 --inspect app.js", "", { obstacle: null }],
  ["--permission app.js", "", { obstacle: "--permission" }],
  ["--report-on-signal --inspect-port=1 app.js", "", { port: 1 }],
  ["--redirect-warnings log.txt --inspect-port=0.0.0.0:1 app.js", "", { host: "0.0.0.0" }],
  ["--diagnostic-dir logs --disable-sigusr1 app.js", "", { obstacle: "--disable-sigusr1" }],
])("node %s with NODE_OPTIONS=%j", (command, nodeOptions, expected) => {
  expect(inspectorFlags(["node", ...command.split(" ")], nodeOptions)).toMatchObject(expected);
});

test.each([
  ["return /^(a+)+$/i.§test(text);", "/^(a+)+$/i"],
  ["if (a / b > 1 && /[/]x/.§exec(text)) {}", "/[/]x/"],
  ["this.#rules.email?.§test(text)", "this.#rules.email"],
  ["RULES[name]\n  .§test(text)", "RULES[name]"],
  ['new RegExp("(a)+", "g").§test(text)', 'new RegExp("(a)+", "g")'],
  ['text.§replace(/\\s+$/, "")', "/\\s+$/"],
  ["text.§split(\n  SEPARATOR,\n)", "SEPARATOR"],
  ["rules().email.§test(text)", null],
  ["list.§sort(order)", null],
])("the regular expression of %j is %j", (marked, expected) => {
  const before = marked.slice(0, marked.indexOf("§")).split("\n");
  expect(regExpOfCall(marked.replace("§", ""), before.length, before.at(-1)!.length + 1)).toBe(expected);
});
