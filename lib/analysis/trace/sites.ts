import { SmileyError } from "../../model/errors";
import type { FunctionInfo } from "../../model/function";
import type { TraceModule, TraceSite } from "../../model/trace";

export interface Site extends Omit<TraceSite, "fn"> {
  id: number;
  fn: FunctionInfo;
}

/** One thread's sites, by id. */
export class SiteIndex {
  private readonly modules: TraceModule[] = [];
  private readonly found = new Map<number, Site>();

  constructor(modules: readonly TraceModule[] = []) {
    for (const module of modules) this.add(module);
  }

  /** A module that is already there is ignored. */
  add(module: TraceModule): void {
    const position = this.modules.findLastIndex(({ firstSite }) => firstSite <= module.firstSite);
    const before = this.modules.at(position);
    if (position >= 0 && before?.firstSite === module.firstSite && before.sites.length > 0) return;
    this.modules.splice(position + 1, 0, module);
  }

  /** Every function that could be traced, whether or not it was. */
  functions(): FunctionInfo[] {
    return this.modules.flatMap((module) => module.functions);
  }

  /** The site that starts last among those that hold this place. */
  holding(file: string, line: number, column: number): Site | undefined {
    const startsBy = (site: TraceSite, at: Pick<TraceSite, "line" | "column">): boolean =>
      site.line < at.line || (site.line === at.line && site.column <= at.column);
    let best: { site: TraceSite; id: number } | undefined;
    for (const { firstSite, functions, sites } of this.modules)
      for (const [index, site] of sites.entries()) {
        const holds =
          functions[site.fn]?.file === file && startsBy(site, { line, column }) && site.endLine >= line;
        if (holds && (!best || startsBy(best.site, site))) best = { site, id: firstSite + index };
      }
    return best && this.get(best.id);
  }

  /** The variables of the site's function that belong to a block which the site is not in. */
  outOfScope({ id }: Site): Set<string> {
    const { firstSite, sites } = this.modules.findLast((module) => module.firstSite <= id)!;
    const here = id - firstSite;
    const [inScope, declared] = [new Set<string>(), new Set<string>()];
    /** Where the block that has declared each name ends. */
    const ends = new Map<string, number>();
    for (const [index, { fn, variables, lasts }] of sites.entries()) {
      if (fn !== sites[here].fn) continue;
      for (const [at, name] of variables.entries()) {
        const end = index + (lasts?.[at] ?? 0);
        if (end > index) {
          declared.add(name);
          ends.set(name, Math.max(end, ends.get(name) ?? 0));
          if (index <= here && here < end) inScope.add(name);
        } else if (index >= (ends.get(name) ?? 0)) inScope.add(name);
      }
    }
    return new Set([...declared].filter((name) => !inScope.has(name)));
  }

  get(id: number): Site {
    return this.found.get(id) ?? this.find(id);
  }

  private find(id: number): Site {
    const module = this.modules.findLast(({ firstSite }) => firstSite <= id);
    const stored = module?.sites[id - module.firstSite];
    const fn = stored && module?.functions[stored.fn];
    if (!stored || !fn) throw new SmileyError(`A chunk of the trace is damaged: there is no site ${id}.`);
    const site = { ...stored, id, fn };
    this.found.set(id, site);
    return site;
  }
}
