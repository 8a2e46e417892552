import { readdirSync, rmSync, symlinkSync } from "node:fs";
import { transformSync } from "esbuild";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { outline } from "../../lib/instrument/outline";
import { functionInfo } from "../../lib/model/function";
import type { RunNote } from "../../lib/model/run";
import { mapUrlOf } from "../../lib/sourcemaps/find-map";
import { loadScriptMap } from "../../lib/sourcemaps/script-map";
import { type Project, project } from "../support/project";
import { BUILDS, CALLS, FILES, esbuild, placeText, textOf, tsc } from "./builds";

function open(app: Project, file = "dist/main.js") {
  const notes: RunNote[] = [];
  const text = textOf(app, file);
  const map = loadScriptMap(
    { path: app.path(file), text },
    { root: app.folder, warn: (note) => notes.push(note) },
  );
  const generated = outline(text)!.map((fn) => functionInfo({ ...fn, file, origin: "own", counted: true }));
  const functions = generated.map((fn) => map?.originalFunction(fn) ?? fn);
  const named = (name: string) => generated[functions.findIndex((fn) => fn.name === name)];
  return { map: map!, notes, functions, named, text };
}

function editMap(app: Project, edit: (map: any) => unknown) {
  app.write("dist/main.js.map", JSON.stringify(edit(JSON.parse(textOf(app, "dist/main.js.map")))));
}

describe.each(Object.entries(BUILDS))("code built by %s", (_name, build) => {
  test("has each original function exactly once", () => {
    const app = project(FILES);
    build(app);
    const scripts = readdirSync(app.path("dist")).filter((file) => file.endsWith(".js"));
    const opened = scripts.map((file) => open(app, `dist/${file}`));
    const places = opened.flatMap(({ functions }) => functions.map(placeText));
    expect(places.filter((place) => place in CALLS).sort()).toEqual(Object.keys(CALLS).sort());
    expect(places.filter((place) => place.startsWith("(top level) src/main.ts"))).toHaveLength(1);
    expect(opened.flatMap(({ notes }) => notes)).toEqual([]);
    expect(opened[0].map.source("src/main.ts")?.text).toBe(FILES["src/main.ts"]);
  });
});

test.each([true, false])("tells a bundled dependency from the project's code (minified: %s)", (minify) => {
  const app = project(FILES);
  esbuild(app, { minify });
  const owners = open(app).functions.map((fn) => `${fn.name} ${fn.file} ${fn.origin} ${fn.package}`);
  expect(owners).toContain("pad node_modules/padder/index.js package padder");
  expect(owners).toContain("(top level) node_modules/padder/index.js package padder");
  expect(owners).toContain("spin src/main.ts own null");
});

test("gives a function the hash of its original text, however it was built", () => {
  const app = project(FILES);
  const hashes = [{}, { minify: true }].map((options) => {
    esbuild(app, options);
    return open(app).functions.find(({ name }) => name === "spin")!.textHash;
  });
  const written = outline(FILES["src/main.ts"], { typescript: true })!.find(({ name }) => name === "spin")!;
  expect(hashes).toEqual([written.textHash, written.textHash]);
});

test("moves a sampled line, unless it stands for a whole minified function", () => {
  const app = project(FILES);
  esbuild(app);
  const plain = open(app);
  const loop = plain.text.split("\n").findIndex((line) => line.includes("Math.sqrt")) + 1;
  expect(plain.map.originalLine(plain.named("spin"), loop)).toBe(8);
  esbuild(app, { minify: true });
  const minified = open(app);
  expect(minified.map.originalLine(minified.named("spin"), 1)).toBeNull();
});

test("gives a minified site its line and its variables' names", () => {
  const app = project(FILES);
  esbuild(app, { minify: true });
  const { map, named, text } = open(app);
  const loop = /(\w)\+=Math\.sqrt\((\w)\)/.exec(text)!;
  const site = { line: 1, column: loop.index + 1, endLine: 1, variables: [loop[1], loop[2]] };
  expect(map.originalSite(named("spin"), site).site).toEqual({
    line: 8,
    column: 48,
    endLine: 8,
    variables: ["total", "round"],
  });
});

test("reads an indexed map, and sources with JSX", () => {
  const parts = {
    "a.tsx": "type T = 1;\n\nexport const View = (props: T) => <p>{props}</p>;\n",
    "b.ts": "\n\nfunction second(): void {}\n",
  };
  const built = Object.entries(parts).map(([sourcefile, text]) =>
    transformSync(text, { sourcefile, loader: "tsx", sourcemap: true }),
  );
  const offsets = [0, built[0].code.split("\n").length - 1];
  const sections = built.map(({ map }, index) => ({
    offset: { line: offsets[index], column: 0 },
    map: JSON.parse(map),
  }));
  const app = project({
    "all.js": `${built[0].code}${built[1].code}//# sourceMappingURL=all.js.map\n`,
    "all.js.map": `)]}'\n${JSON.stringify({ version: 3, sections })}`,
  });
  expect(open(app, "all.js").functions.slice(1).map(placeText)).toEqual([
    "View a.tsx:3:21",
    "second b.ts:3:16",
  ]);
});

test.each([
  ["webpack://app/./src/main.ts", "src/main.ts"],
  ["webpack://@scope/app/./src/main.ts?abcd", "src/main.ts"],
  ["../my%20code/main.ts", "my code/main.ts"],
  ["..\\src\\main.ts", "src/main.ts"],
])("finds the source %s at %s", (source, file) => {
  const app = project(FILES);
  esbuild(app);
  editMap(app, (map) => ({
    ...map,
    sources: map.sources.with(-1, source).map((each: string) => (each === "../src/main.ts" ? source : each)),
  }));
  expect(open(app).functions.find(({ name }) => name === "spin")!.file).toBe(file);
});

test.each<[string, (app: Project) => void, RegExp]>([
  ["is missing", (app) => rmSync(app.path("dist/main.js.map")), /main\.js\.map is missing/],
  ["is cut off", (app) => app.write("dist/main.js.map", '{"version":3,'), /is not JSON/],
  ["is other JSON", (app) => editMap(app, () => null), /not a valid map/],
  ["has broken mappings", (app) => editMap(app, (map) => ({ ...map, mappings: "!?" })), /not a valid map/],
  ["lacks a source", (app) => editMap(app, (map) => ({ ...map, sources: [] })), /points outside/],
  [
    "skips a billion lines",
    (app) => editMap(app, (map) => ({ sections: [{ offset: { line: 1e9, column: 0 }, map }] })),
    /invalid offset/,
  ],
  [
    "is on the web",
    (app) => app.write("dist/main.js", "//# sourceMappingURL=https://maps.invalid/x.map"),
    /nothing is fetched/,
  ],
])("warns of a map that %s", (_what, spoil, message) => {
  const app = project(FILES);
  esbuild(app);
  spoil(app);
  const { map, notes } = open(app);
  expect(map).toBeNull();
  expect(notes).toEqual([{ code: "source-map", message: expect.stringMatching(message) }]);
});

test("does not take a source that was edited after the build for the original", () => {
  const app = project(FILES);
  tsc(app);
  app.write("src/main.ts", `function added() {\n}\n\n\n\n\n${FILES["src/main.ts"]}`);
  const { map, notes, functions } = open(app);
  expect(functions.find(({ name }) => name === "spin")).toMatchObject({ file: "src/main.ts", line: 6 });
  expect(map.source("src/main.ts")).toBeNull();
  expect(notes.map(({ message }) => message)).toEqual([
    expect.stringContaining("has changed since the build"),
  ]);
});

test("reads no file but code, whatever a map names", () => {
  const app = project({ ...FILES, ".env": "TOKEN=secret" });
  symlinkSync(app.path(".env"), app.path("linked.ts"));
  for (const file of [".env", "linked.ts"]) {
    tsc(app);
    editMap(app, (map) => ({ ...map, sources: [`../${file}`] }));
    const { map, functions } = open(app);
    expect(functions[0].file).toBe(file);
    expect(map.source(file)).toBeNull();
  }
});

test.each([
  ["f();\n//# sourceMappingURL=a.map\r\n", "a.map"],
  ["f();/*# sourceMappingURL=a b.map */", "a b.map"],
  ["//@ sourceMappingURL=a.map\n//# debugId=1\n})", "a.map"],
  ['const comment = "//# sourceMappingURL=a.map";', null],
  [
    'eval("f();\\n//# sourceMappingURL=data:application/json;base64,e30=\\n//# sourceURL=a.js\\n");\n})',
    null,
  ],
  ["eval('f();//# sourceMappingURL=data:application/json,%7B%7D');", null],
  ['//# sourceMappingURL=data:application/json,{"version":3}', 'data:application/json,{"version":3}'],
  ["const comment = `\n//# sourceMappingURL=a.map\n`;", null],
])("finds in %j the map %s", (text, url) => {
  expect(mapUrlOf(text)).toBe(url);
});

test("does not take a class's field initialiser for the constructor that it points into", () => {
  const app = project(FILES);
  esbuild(app, { minifyWhitespace: true });
  const { map, text } = open(app);
  const column = text.indexOf("}radius;") + 2;
  const frame = functionInfo({ name: "<instance_members_initializer>", origin: "own", line: 1, column });
  expect(map.originalFunction(frame)).toMatchObject({ name: frame.name, file: "src/shapes.ts", line: 14 });
});

test("a damaged map never throws", () => {
  const app = project(FILES);
  esbuild(app, { minify: true });
  const sound = JSON.parse(textOf(app, "dist/main.js.map"));
  const check = (at: number, text: string, key: string, value: unknown) => {
    const mappings = sound.mappings.slice(0, at) + text + sound.mappings.slice(at + 1);
    app.write("dist/main.js.map", JSON.stringify({ ...sound, mappings, [key]: value }));
    const { map, functions, notes, named } = open(app);
    if (map === null) expect(notes).toHaveLength(1);
    for (const { name } of map === null ? [] : functions) {
      const { site } = map.originalSite(named(name), { line: 1, column: at + 1, endLine: 2 });
      expect(Math.min(site.line, site.column, map.originalLine(named(name), 1) ?? 1)).toBeGreaterThanOrEqual(
        1,
      );
    }
  };
  const key = fc.constantFrom(
    "other",
    "sources",
    "sourcesContent",
    "names",
    "sourceRoot",
    "sections",
    "ignoreList",
  );
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.array(fc.jsonValue({ maxDepth: 1 }), { minLength: 3 }),
  );
  const damage = fc.stringMatching(/^[A-Za-z0-9+/,;]{0,4}$/);
  fc.assert(fc.property(fc.nat(sound.mappings.length), damage, key, value, check), { seed: 5, numRuns: 150 });
});
