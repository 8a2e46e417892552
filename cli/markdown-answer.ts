import picocolors from "picocolors";
import { plural } from "../lib/model/format";
import { type Answer, notesOf } from "./answer";
import { prose, toMarkdown } from "./terminal/markdown";
import type { Screen } from "./terminal/screen";

/** In characters: about three thousand tokens. */
export const ANSWER_BUDGET = 10_000;
const NOTES_SHOWN = 6;

const PAGE: Screen = {
  colors: picocolors.createColors(false),
  width: Infinity,
  isTerminal: false,
  markdown: true,
};

const sizeOf = (lines: string[]): number => lines.reduce((sum, line) => sum + line.length + 1, 0);

/** An answer and its notes within the budget. It asks again for fewer rows, so that the answer says what it left out. */
export function markdownAnswer(
  ask: (limit: number | undefined) => Answer,
  limit: number | undefined,
): string[] {
  const answer = ask(limit);
  const notes = [...notesOf(answer).map(({ message }) => message), ...(answer.aside ? [answer.aside] : [])];
  if (notes.length > NOTES_SHOWN)
    notes.push(`${plural(notes.splice(NOTES_SHOWN).length, "more note")} left out. See them with --json.`);
  const ending = notes.flatMap((note) => ["", `> ${prose(note)}`]);
  const room = ANSWER_BUDGET - sizeOf(ending);
  const text = answer.text(PAGE);
  const whole = toMarkdown(text);
  if (sizeOf(whole) <= room) return [...whole, ...ending];
  if (limit !== undefined && limit > 1) {
    const fewer = Math.floor((Math.min(limit, text.length) * room * 0.9) / sizeOf(whole));
    return markdownAnswer(ask, Math.max(fewer, 1));
  }
  let kept = text.length;
  while (kept > 1 && sizeOf(toMarkdown(text.slice(0, kept))) > room) kept = Math.floor(kept * 0.9);
  const rest = `… ${plural(text.length - kept, "more line")} left out. Ask for less, or use --json.`;
  return [...toMarkdown(text.slice(0, kept)), "", rest, ...ending];
}
