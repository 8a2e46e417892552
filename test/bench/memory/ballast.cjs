// `node ballast.cjs MEGABYTES ROUNDS`: holds that much in small objects, and parses with acorn.
const { readFileSync } = require("node:fs");
const { parse } = require("acorn");

globalThis.ballast = Array.from({ length: Number(process.argv[2]) }, () =>
  Array.from({ length: 5000 }, (_, at) => Array(18).fill(at)),
);
const source = readFileSync(require.resolve("acorn"), "utf8");
for (let round = 0; round < Number(process.argv[3]); round++) parse(source, { ecmaVersion: "latest" });
