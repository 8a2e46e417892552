import { endsWith, startsWith, substring, uncurry } from "../../host/originals";

const indexOf = uncurry(String.prototype.indexOf);

/** A script that is one file's text inside a function, as test runners give it to `vm`. */
export interface Wrapped {
  before: string;
  text: string;
  after: string;
  format: "commonjs" | "module";
}

/** The function's parameters stand between `head` and `opening`. A regular expression would change `RegExp.$1`. */
const WRAPPERS = [
  // jest
  { head: '({"Object.<anonymous>":function(', opening: "){", after: "\n}});", format: "commonjs" },
  // vitest, whose files may await at their top level
  { head: "'use strict';async (", opening: ")=>{{", after: "\n}}", format: "module" },
  // Module.wrap
  {
    head: "(function (exports, require, module, __filename, __dirname",
    opening: ") { ",
    after: "\n});",
    format: "commonjs",
  },
] as const;

export function unwrap(script: string): Wrapped | null {
  for (let index = 0; index < WRAPPERS.length; index++) {
    const { head, opening, after, format } = WRAPPERS[index];
    if (!startsWith(script, head) || !endsWith(script, after)) continue;
    const end = indexOf(script, ")", head.length);
    if (!startsWith(script, opening, end) || indexOf(script, "\n") < end) continue;
    const before = substring(script, 0, end + opening.length);
    return { before, text: substring(script, before.length, script.length - after.length), after, format };
  }
  return null;
}
