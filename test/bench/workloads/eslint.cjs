// Lints ESLint's own rules with all of those rules. ESLint is a dependency, so there is almost nothing to probe.
const { readdirSync } = require("node:fs");
const { ESLint } = require("eslint");
const { builtinRules } = require("eslint/use-at-your-own-risk");

const rules = Object.fromEntries(
  [...builtinRules].filter(([, rule]) => !rule.meta.deprecated).map(([name]) => [name, "warn"]),
);
const eslint = new ESLint({ overrideConfigFile: true, overrideConfig: { rules } });
const files = readdirSync("linted").filter((name) => name.endsWith(".js"));

async function lint(count) {
  let problems = 0;
  for (let index = 0; index < count; index++) {
    const [result] = await eslint.lintFiles(`linted/${files[index % files.length]}`);
    problems += result.messages.length;
  }
  console.log(problems);
}
lint(Number(process.argv[2]));
