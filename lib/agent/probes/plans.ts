import type { FunctionPlan } from "../../instrument/protocol";
import { list, parse, substring, table, uncurry } from "../../host/originals";
import type { SiteFacts } from "../trace/writer";
import type { Origin } from "./real-stack";

const indexOf = uncurry(String.prototype.indexOf);

export interface Plan {
  /** The id in this thread of the function's first site. */
  firstSite: number;
  probes: readonly number[];
  isBare: boolean;
  /** Of a bare function, once it has been seen on the stack. */
  origin: Origin | null;
}

/** What the trace writer asks about sites, for the functions that have been traced. */
export class SiteDirectory {
  private readonly facts = table<SiteFacts>();

  add(firstSite: number, functionName: string, variables: readonly string[][]): void {
    for (let site = 0; site < variables.length; site++)
      this.facts[firstSite + site] = { fn: firstSite, functionName, variables: variables[site] };
  }

  describe(site: number): SiteFacts {
    return this.facts[site]!;
  }
}

/** One file's plans. Most functions of a large file never run, so each line is read on first use. */
export class Plans {
  private readonly lineStarts = list<number>();
  private readonly plans = list<Plan | undefined>();

  constructor(
    private readonly text: string,
    private readonly firstSite: number,
    private readonly directory: SiteDirectory,
  ) {
    for (let start = 0; start < text.length; start = indexOf(text, "\n", start) + 1 || text.length) {
      this.lineStarts[this.plans.length] = start;
      this.plans[this.plans.length] = undefined;
    }
  }

  get(fn: number): Plan {
    return (this.plans[fn] ??= this.read(fn));
  }

  private read(fn: number): Plan {
    const plan = parse(substring(this.text, this.lineStarts[fn], this.lineStarts[fn + 1])) as FunctionPlan;
    const firstSite = this.firstSite + plan[1];
    this.directory.add(firstSite, plan[0], plan[3]);
    return { firstSite, probes: plan[2], isBare: plan[4] === 1, origin: null };
  }
}
