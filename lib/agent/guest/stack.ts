import { defineProperty } from "../../host/originals";
import { GUEST_FILE } from "../../spool/guest";

export interface LiveFrame {
  name: string;
  url: string;
  /** Where the function starts, and where it has got to. All are 1-based. */
  start: [line: number, column: number];
  line: number;
  column: number;
}

const DEEPEST = 200;
const Errors = Error;

/** The frames that this interrupt came upon, innermost first, without built-ins. */
export function interruptedStack(): LiveFrame[] {
  const settings = { stackTraceLimit: DEEPEST, prepareStackTrace: (_error: Error, sites: unknown) => sites };
  const before = Object.keys(settings).map(
    (name) => [name, Object.getOwnPropertyDescriptor(Errors, name)] as const,
  );
  let sites: unknown;
  try {
    for (const [name, value] of Object.entries(settings))
      defineProperty(Errors, name, { value, configurable: true });
    sites = new Errors().stack;
  } finally {
    for (const [name, property] of before)
      if (property) defineProperty(Errors, name, property);
      else Reflect.deleteProperty(Errors, name);
  }
  // Under --frozen-intrinsics it is text.
  if (!Array.isArray(sites)) return [];
  return (sites as NodeJS.CallSite[]).flatMap((site) => {
    const url = site.getFileName();
    if (!url || url === GUEST_FILE) return [];
    const start: LiveFrame["start"] = [
      site.getEnclosingLineNumber() ?? 0,
      site.getEnclosingColumnNumber() ?? 0,
    ];
    const [line, column] = [site.getLineNumber() ?? 0, site.getColumnNumber() ?? 0];
    return [{ name: site.getFunctionName() ?? "", url, start, line, column }];
  });
}

export function isNodes({ url }: LiveFrame): boolean {
  return url.startsWith("node:");
}
