// What the hooks for ES modules do, whether they run in the program's thread or in Node's loader thread.
import { fileURLToPath, pathToFileURL } from "node:url";
import { endsWith, readFileSync, startsWith, table } from "../../host/originals";
import { type Preparer, isTypeScript } from "./preparer";
import { isWrapperUrl } from "../../model/wrapper-url";

export interface Loaded {
  format?: string | null;
  responseURL?: string;
  source?: string | ArrayBuffer | NodeJS.TypedArray | null;
  shortCircuit?: boolean;
  /** Node's own mark on CommonJS that no hook has replaced. */
  shouldBeReloadedByCJSLoader?: boolean;
}

export interface Resolved {
  url: string;
  shortCircuit?: boolean;
}

const decode = TextDecoder.prototype.decode.bind(new TextDecoder());

function pathOf(url: string | undefined): string | null {
  return url !== undefined && startsWith(url, "file:") ? fileURLToPath(url) : null;
}

export function hasSource({ source }: Loaded): boolean {
  return source !== null && source !== undefined;
}

function textOf({ source }: Loaded, path: string): string {
  if (source === null || source === undefined) return readFileSync(path, "utf8");
  return typeof source === "string" ? source : decode(source);
}

export class ModuleSteps {
  /**
   * The URLs of CommonJS that never reaches `_compile`. The ES module loader itself runs what a hook supplies, and
   * all that such a file requires.
   */
  private readonly bypassing = table<true>();

  /** Whether there is any. From then on, `resolved` must hear of each module. */
  hasBypassing = false;

  /** `needsSource` is for where Node refuses CommonJS without one, or then reads it as JavaScript. */
  constructor(
    private readonly preparer: Preparer,
    private readonly needsSource = false,
  ) {}

  resolveTypeScript(specifier: string, parentUrl: string | undefined): Resolved | null {
    const parent = this.preparer.settings.typescript ? pathOf(parentUrl) : null;
    if (parent === null || !isTypeScript(parent)) return null;
    const located = this.preparer.locate(specifier, parent);
    return located === undefined ? null : { url: pathToFileURL(located).href, shortCircuit: true };
  }

  /** The `require` of such a file asks for a whole URL, which its `import()` hardly would. */
  resolved(specifier: string, parentUrl: string | undefined, result: Resolved): Resolved {
    if (this.bypassing[parentUrl ?? ""] && startsWith(specifier, "file:")) this.bypassing[result.url] = true;
    return result;
  }

  /** Node would refuse TypeScript that smiley is to compile, unless it is loaded as a module. */
  contextFor<Context extends object>(url: string, context: Context): Context {
    return this.compiles(pathOf(url)) ? { ...context, format: "module" } : context;
  }

  /** `isSupplied` says that, if this is CommonJS with a source, it will not pass `_compile`. */
  loaded(url: string, loaded: Loaded, isSupplied: boolean): Loaded {
    const path = pathOf(url);
    if (path === null || isWrapperUrl(url)) return loaded;
    const { format } = loaded;
    const compiles = this.compiles(path);
    const counts = this.preparer.settings.mode !== "sample";
    if (compiles && endsWith(path, ".cts")) {
      if (this.bypassing[url] || this.needsSource) return this.commonJs(url, path, loaded, true);
      // The CommonJS loader reads and compiles it.
      return { ...loaded, format: "commonjs", source: null };
    }
    if (format === "commonjs-typescript") return counts ? this.commonJs(url, path, loaded, true) : loaded;
    if (format === "commonjs") {
      const bypasses = this.bypassing[url] || (isSupplied && hasSource(loaded));
      return bypasses ? this.commonJs(url, path, loaded, false) : loaded;
    }
    const isTyped = compiles || (format === "module-typescript" && counts);
    if (!hasSource(loaded) || (format !== "module" && !isTyped)) return loaded;
    const { code } = this.preparer.prepare({
      path,
      text: textOf(loaded, path),
      format: "module",
      compileAs: isTyped ? "module" : undefined,
    });
    return code === undefined ? loaded : { ...loaded, format: "module", source: code };
  }

  private commonJs(url: string, path: string, loaded: Loaded, isTyped: boolean): Loaded {
    this.hasBypassing = this.bypassing[url] = this.bypassing[loaded.responseURL ?? url] = true;
    const { code, format = "commonjs" } = this.preparer.prepare({
      path,
      text: textOf(loaded, path),
      format: "commonjs",
      compileAs: isTyped ? "commonjs" : undefined,
      isImported: true,
    });
    return code === undefined ? loaded : { ...loaded, format, source: code };
  }

  private compiles(path: string | null): boolean {
    return this.preparer.settings.typescript && path !== null && isTypeScript(path);
  }
}
