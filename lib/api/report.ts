import { gzipSync } from "node:zlib";
import { type ReportContents, embedRun } from "../analysis/report/embed";
import { pack } from "../analysis/report/pack";
import { SmileyError } from "../model/errors";
import { formatBytes } from "../model/format";
import type { StoredRun } from "../model/stored-run";
import { offlinePage } from "./client-page";
import { forSharing } from "./sharing";

export const DEFAULT_REPORT_TRACE_LIMIT = 50e6;
/** As base64 this is close to the longest string that a browser can hold. */
const MOST_COMPRESSED_BYTES = 350e6;

export interface ReportOptions {
  /** Default: true. */
  trace?: boolean;
  /** Default: true. */
  source?: boolean;
  /** Bytes of trace to embed, before compression. Default: 50 MB. */
  traceLimit?: number;
}

export interface Report {
  html: string;
  contents: ReportContents;
}

/** A run as one page that works offline. All that came from the run is in base64, so none of it can be markup. */
export function renderReport(stored: StoredRun, options: ReportOptions = {}): Report {
  const { trace = true, source = true, traceLimit = DEFAULT_REPORT_TRACE_LIMIT } = options;
  const embedded = embedRun(forSharing(stored), { trace, source, traceLimit });
  const data = gzipSync(pack(embedded));
  if (data.length > MOST_COMPRESSED_BYTES)
    throw new SmileyError(
      `This run would take ${formatBytes(data.length)}, more than a browser can open. Embed less of the trace, or use smiley export.`,
    );
  const tag = `<script type="application/gzip" id="run">${data.toString("base64")}</script>`;
  return { html: offlinePage("report-app", tag), contents: embedded.contents };
}
