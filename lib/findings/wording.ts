import { UNITS } from "../model/measure";
import type { Finding } from "./finding";

export const NOTHING_FOUND = "Nothing stands out.";

/** "saves at most 1.20 s". */
export function savingText({ cost: { value, unit } }: Finding): string {
  return `${unit === "ms" ? "saves at most" : "grew by"} ${UNITS[unit].format(value)}`;
}
