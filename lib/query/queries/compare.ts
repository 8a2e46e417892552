import { comparisonJson, namedRuns, openComparison } from "../compare/comparison";
import { required, text } from "../input";
import { RUN_HELP } from "../open-run";
import { query } from "../query";
import { SELECTION } from "../selection";

export const compare = query({
  about: "Tell a real change from noise, and find the function behind it. A label stands for all its runs.",
  input: {
    base: required(text(`before the change: ${RUN_HELP}`)),
    head: required(text("after the change")),
    measure: SELECTION.measure,
    since: SELECTION.since,
    until: SELECTION.until,
  },
  answer: (library, { base, head, ...options }) =>
    comparisonJson(openComparison(namedRuns(library, base), namedRuns(library, head), options).comparison),
});
