// Node finds the named exports of imported CommonJS by patterns in its text, which probes can break up.
const { parse } = require("cjs-module-lexer") as typeof import("cjs-module-lexer");

function namesIn(text: string): { exports: string[]; reexports: string[] } {
  try {
    const { exports, reexports } = parse(text);
    return { exports: exports.toSorted(), reexports };
  } catch {
    return { exports: [], reexports: [] };
  }
}

/** The probed text, in which Node finds the same names as in the original. Null if no addition does that. */
export function keepExports(original: string, probed: string): string | null {
  const wanted = namesIn(original);
  const named = wanted.exports.map((name) => `exports[${JSON.stringify(name)}]=0,`).join("");
  const spread = wanted.reexports.map((request) => `...require(${JSON.stringify(request)})`);
  // Always added: Node 26 has a lexer of its own, which misses more beside a probe than this one does.
  const text = `${probed};0&&(${named}module.exports={${spread}});`;
  return JSON.stringify(namesIn(text)) === JSON.stringify(wanted) ? text : null;
}
