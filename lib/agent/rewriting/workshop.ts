import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathHash } from "../../host/identity";
import { projectPath } from "../../host/project";
import { INSERTION_START } from "../../instrument/protocol";
import { mapUrlOf } from "../../sourcemaps/find-map";
import { messageOf } from "../../model/errors";
import { writeWhole } from "../../host/write-whole";
import type { Format, HelperReply, HelperRequest, PrepareRequest } from "../loading/preparer";
import { type Made, ScriptCache } from "../loading/script-cache";
import type { AgentSettings } from "../../spool/settings";
import { type SpooledScript, scriptFileName, textsFileName } from "../../spool/layout";
import { reportTrouble } from "../../spool/writer";
import type { GeneratedCode } from "./generated-code";
import { includeFilter } from "./rules";
import { TOO_LARGE, isTooLarge } from "../../instrument/size-limit";
import { appendToSpool, leaveNote, needsRelay, relay } from "../../spool/relay";

const MAP_MARKER = "sourceMappingURL=";

/** Compiles and rewrites files in the helper thread, and describes each to the recorder before it runs. */
export class Workshop {
  private readonly isIncluded: ReturnType<typeof includeFilter>;
  private readonly cache: ScriptCache;

  constructor(
    private readonly settings: AgentSettings,
    private readonly spool: string,
  ) {
    this.cache = new ScriptCache(settings, spool);
    this.isIncluded = settings.mode === "sample" ? () => false : includeFilter(settings.rules, settings.root);
  }

  /** Whatever goes wrong, the file runs as it is. */
  async answer(request: HelperRequest): Promise<HelperReply> {
    try {
      if (request.kind === "prepare") return await this.prepare(request);
      if (request.kind === "load-tools") return await this.loadTools();
      return { located: (await import("./typescript")).locate(request.specifier, request.parent) };
    } catch (error) {
      if (request.kind === "prepare") this.noteUncounted(request.path, messageOf(error));
      return {};
    }
  }

  /** The native parser and the compiler are files of their own. */
  private async loadTools(): Promise<HelperReply> {
    if (this.settings.mode !== "sample") (await import("../../instrument/syntax")).parse("", {});
    if (this.settings.typescript) await (await import("esbuild")).transform("");
    return {};
  }

  private async prepare(file: PrepareRequest): Promise<HelperReply> {
    // It has come through another of our hooks.
    if (file.text.includes(INSERTION_START) && file.text.includes("__smiley")) return {};
    const { path, text, format, compileAs, columnOffset: indent = 0 } = file;
    const generated =
      this.settings.mode === "sample" || compileAs ? null : await this.generatedCode(path, text);
    const probes = !file.untouched && this.isIncluded(path, generated?.sources ?? []);
    const typescript = compileAs && (await import("./typescript"));
    // Its text alone decides what becomes of it, so the program's threads can find it in the cache.
    const isPlain = !compileAs && !file.isImported && (mapUrlOf(text)?.startsWith("data:") ?? true);
    const context = isPlain
      ? ""
      : JSON.stringify([compileAs, file.isImported, generated?.content, typescript?.surroundings(path)]);
    const key = this.cache.keyOf(file, context);
    let made = this.cache.read(key);
    let description: string | null = null;
    if (made === null) {
      const compiled = (await typescript?.compileTypeScript(path, text, compileAs!)) ?? {};
      if (compiled.syntaxError !== undefined) return compiled;
      const script: SpooledScript = { path, text: compiled.code ?? text, indent, probes: null };
      made = { ...compiled, probed: false };
      if (probes) {
        const built = generated ?? (await this.generatedCode(path, script.text));
        const kind = compiled.format ?? format;
        const isLexed = file.isImported === true && kind === "commonjs";
        made = { ...made, ...(await this.addProbes(script, key, kind, built, isLexed)) };
      }
      description = JSON.stringify(script);
      if (probes || typescript)
        tryToCache(
          [this.cache.scriptFile(key), description],
          [this.cache.codeFile(key), JSON.stringify(made)],
        );
    }
    if (made.problem !== undefined) this.noteUncounted(path, made.problem);
    // Probes whose tables are lost, as on a full disk, would only cost time.
    const isDescribed = this.describe(key, description);
    if (made.probed) this.cache.markProbed(path);
    else appendToSpool(this.spool, textsFileName(pathHash(path)), `${process.pid} ${key}\n`);
    return isDescribed || typescript ? made : {};
  }

  private async generatedCode(path: string, text: string): Promise<GeneratedCode | null> {
    if (!text.includes(MAP_MARKER)) return null;
    return (await import("./generated-code")).GeneratedCode.of(path, text, this.settings.root);
  }

  private async addProbes(
    script: SpooledScript,
    key: string,
    kind: Format | "script" | null,
    generated: GeneratedCode | null,
    isLexed: boolean,
  ): Promise<Made> {
    if (isTooLarge(script.text)) return { probed: false, problem: TOO_LARGE };
    const { instrument } = await import("../../instrument/instrument");
    const result = instrument(script.text, {
      key,
      trace: this.settings.mode !== "count",
      guardAll: this.settings.mode === "full",
      kind: kind ?? undefined,
      isGlue: generated?.isGlue.bind(generated),
    });
    if (!result.ok) return { probed: false, problem: result.reason };
    const { functions, sites, columns } = result;
    const code = isLexed
      ? (await import("./named-exports")).keepExports(script.text, result.code)
      : result.code;
    if (code === null) return { probed: false, problem: "probes would hide its exports from Node" };
    script.probes = { functions, sites, columns };
    return { probed: true, code: code + (generated?.commentAfter(columns) ?? "") };
  }

  private describe(key: string, description: string | null): boolean {
    if (this.cache.publish(key)) return true;
    try {
      writeWhole(
        join(this.spool, scriptFileName(key)),
        description ?? readFileSync(this.cache.scriptFile(key)),
      );
      return true;
    } catch (error) {
      if (description !== null && needsRelay(error)) {
        relay(scriptFileName(key), 0, Buffer.from(description));
        return true;
      }
      reportTrouble(this.spool, error);
      return false;
    }
  }

  private noteUncounted(path: string, reason: string): void {
    const message = `${projectPath(this.settings.root, path)} was sampled but not counted: ${reason}.`;
    if (!leaveNote(this.spool, { code: "not-counted", message })) reportTrouble(this.spool, new Error());
  }
}

function tryToCache(...entries: [file: string, text: string][]): void {
  try {
    for (const [file, text] of entries) writeWhole(file, text);
  } catch {
    // A cache that cannot be written only costs time.
  }
}
