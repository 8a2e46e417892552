import { comparisonJson, namedRuns, openComparison } from "../compare/comparison";
import { required, text } from "../input";
import { RUN_HELP } from "../open-run";
import { query } from "../query";
import { WHOLE_RUN } from "../selection";

export const compare = query({
  about: "Tell a real change from noise, and find the function behind it. A label stands for all its runs.",
  input: {
    base: required(text(`before the change: ${RUN_HELP}`)),
    head: required(text("after the change")),
    measure: WHOLE_RUN.measure,
  },
  answer: (library, { base, head, measure }) =>
    comparisonJson(
      openComparison(namedRuns(library, base, measure), namedRuns(library, head, measure)).comparison,
    ),
});
