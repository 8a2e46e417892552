// Parses the 9 MB source of the TypeScript compiler, or the file that the second argument names.
const { readFileSync } = require("node:fs");
const { parse } = require("./vendor/acorn.js");

const source = readFileSync(process.argv[3] ?? "vendor/typescript/typescript.js", "utf8");
let statements = 0;
for (let round = 0; round < Number(process.argv[2]); round++)
  statements += parse(source, { ecmaVersion: "latest" }).body.length;
console.log(statements);
