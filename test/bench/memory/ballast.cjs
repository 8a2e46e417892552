// `node ballast.cjs MEGABYTES ROUNDS`: holds that much in small objects, and parses with acorn.
const { readFileSync } = require("node:fs");

exports.ballast = (megabytes) =>
  Array.from({ length: megabytes }, () => Array.from({ length: 5000 }, (_, at) => Array(18).fill(at)));

if (require.main === module) {
  const { parse } = require("acorn");
  globalThis.held = exports.ballast(Number(process.argv[2]));
  const source = readFileSync(require.resolve("acorn"), "utf8");
  for (let round = 0; round < Number(process.argv[3]); round++) parse(source, { ecmaVersion: "latest" });
}
