// Bundles every `NAME.entry.ts` into `dist/NAME.js`: for the browser under web/client, else for Node.
// With --types, also writes the declarations.
import { execFileSync } from "node:child_process";
import { appendFileSync, chmodSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { build } from "esbuild";

process.chdir(import.meta.dirname);
const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const ENTRY = /\.entry\.tsx?$/;

const common = { bundle: true, outdir: "dist", logLevel: "warning" };
const external = Object.keys({
  ...manifest.dependencies,
  ...manifest.peerDependencies,
  ...manifest.optionalDependencies,
});
// `import()` becomes a lazy `require`, which spares starting the ES module loader.
const asCommonJs = {
  platform: "node",
  target: "node20.19",
  format: "cjs",
  supported: { "dynamic-import": false },
};

function entriesIn(...folders) {
  return folders
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)))
    .filter((file) => ENTRY.test(file))
    .map((file) => ({ in: file, out: basename(file).replace(ENTRY, "") }));
}

/** commander loads `node:child_process` for subcommands in other files, which smiley does not have. */
const lazySpawn = {
  name: "lazy-spawn",
  setup(bundler) {
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ importer, path }) =>
      /[\\/]commander[\\/]/.test(importer) ? { path, namespace: "lazy" } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: "lazy" }, ({ path }) => ({
      contents: `exports.spawn = (...args) => require("${path}").spawn(...args);`,
    }));
  },
};

/** esbuild escapes all but regular expressions, and one such character makes Node decode a whole file slowly. */
function escapeToAscii(file) {
  const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  writeFileSync(file, readFileSync(file, "utf8").replace(/[\u0080-\uffff]/g, escape));
}

rmSync("dist", { recursive: true, force: true });
await Promise.all([
  build({ ...common, ...asCommonJs, entryPoints: entriesIn("lib", "web/server"), external }),
  // Every command reads this whole file as it starts. Names stay, for the sake of stack traces.
  build({
    ...common,
    ...asCommonJs,
    entryPoints: entriesIn("cli"),
    external,
    minifyWhitespace: true,
    lineLimit: 200,
    plugins: [lazySpawn],
  }),
  build({ ...common, entryPoints: entriesIn("web/client"), format: "iife", target: "es2022", minify: true }),
]);
escapeToAscii(join("dist", "command-line.js"));
// Coverage reports and test runners' stack traces pass over a script of this name, wherever smiley is installed.
appendFileSync(join("dist", "agent.js"), "//# sourceURL=smiley:/node_modules/smiley/agent.js\n");
chmodSync(manifest.bin.smiley, 0o755);

if (process.argv.includes("--types")) {
  // By path, since the benchmark's older TypeScript also claims the name `tsc`.
  const tsc = join("node_modules", "typescript", "bin", "tsc");
  const flags = ["--declaration", "--emitDeclarationOnly", "--outDir", join("dist", "types")];
  execFileSync(process.execPath, [tsc, ...flags], { stdio: "inherit" });
}
