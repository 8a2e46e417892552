import Module from "node:module";
import type { SpoolWriter } from "../../spool/writer";
import type { HelperData } from "../threads/start-helper";
import { hookCompile } from "./commonjs-hooks";
import { keepSources } from "./keep-sources";
import { ModuleHooks } from "./module-hooks";
import { Preparer } from "./preparer";
import { hookTypeScript } from "./typescript-hooks";
import { hookVm } from "./vm-hooks";

const { _extensions: extensions } = Module as unknown as { _extensions: Record<string, unknown> };

/** `install` gives a realm the probe runtime. In `sample` mode there is none. */
export function hookLoaders(
  data: HelperData,
  spool: SpoolWriter,
  install: ((realm: typeof globalThis) => void) | null,
): void {
  const preparer = new Preparer(data);
  const modules = new ModuleHooks(preparer, data);
  hookVm(preparer, install ?? (() => {}));
  if (install === null && !data.settings.typescript) return watchForTransformers(preparer, spool);
  hookCompile(preparer, (text) => modules.saw(text));
  if (data.settings.typescript) {
    hookTypeScript(preparer);
    process.setSourceMapsEnabled(true);
  }
  modules.install();
}

/** Sampling needs no hook until the program brings one of its own, after which the disk no longer has what runs. */
function watchForTransformers(preparer: Preparer, spool: SpoolWriter): void {
  const plain = extensions[".js"];
  const typed = extensions[".ts"];
  let hooked = false;
  keepSources(spool, () => {
    if (hooked || (extensions[".js"] === plain && extensions[".ts"] === typed)) return hooked;
    hookCompile(preparer, () => {});
    return (hooked = true);
  });
}
