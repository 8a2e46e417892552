import { historyOf } from "../compare/history";
import { FUNCTION } from "../find-function";
import { text, whole } from "../input";
import { query } from "../query";
import { WHOLE_RUN } from "../selection";

export const history = query({
  about: "Follow one function's time and calls across runs and commits, oldest first.",
  input: {
    function: FUNCTION,
    label: text("only runs with this label", "label"),
    limit: whole(1, "how many of the newest runs", "runs"),
    measure: WHOLE_RUN.measure,
  },
  answer: (library, input) => historyOf(library, input.function, input),
});
