import Module from "node:module";
import type { SpoolWriter } from "../../spool/writer";
import type { HelperData } from "../threads/start-helper";
import { hookCompile } from "./commonjs-hooks";
import { keepSources } from "./keep-sources";
import { ModuleHooks } from "./module-hooks";
import { Preparer } from "./preparer";
import { hookTypeScript } from "./typescript-hooks";
import { hookVm } from "./vm-hooks";
import { store } from "../../host/originals";
import { leaveNote } from "../../spool/relay";
import { COVERAGE_NOTE, whenCoverageStarts } from "../coverage";
import { NO_PROBES_SLOT } from "../threads/board";

const { _extensions: extensions } = Module as unknown as { _extensions: Record<string, unknown> };

/**
 * `install` gives a realm the probe runtime. In `sample` mode there is none. Gives a function that loads at once
 * all that would be loaded when first needed.
 */
export function hookLoaders(
  data: HelperData,
  spool: SpoolWriter,
  install: ((realm: typeof globalThis) => void) | null,
): () => void {
  const preparer = new Preparer(data);
  const modules = new ModuleHooks(preparer, data);
  hookVm(preparer, spool, install ?? (() => {}));
  if (install === null && !data.settings.typescript) {
    watchForTransformers(preparer, spool);
    return () => preparer.loadTools();
  }
  if (install !== null) {
    whenCoverageStarts(() => {
      store(data.board, NO_PROBES_SLOT, 1);
      leaveNote(data.spool, COVERAGE_NOTE);
    });
  }
  hookCompile(preparer, (text) => modules.saw(text));
  if (data.settings.typescript) {
    hookTypeScript(preparer);
    process.setSourceMapsEnabled(true);
  }
  modules.install();
  return () => {
    preparer.loadTools();
    modules.installNow();
  };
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
