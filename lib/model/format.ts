import type { Milliseconds } from "./units";

/** Groups thousands without `Intl`, whose first use costs a short command several milliseconds. */
export function formatCount(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** "1 run", "2 runs". */
export function plural(count: number, one: string, many = `${one}s`): string {
  return `${formatCount(count)} ${count === 1 ? one : many}`;
}

export function capitalized(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

function threeFigures(value: number): string {
  return value.toFixed(value >= 99.95 ? 0 : value >= 9.995 ? 1 : 2);
}

export function formatDuration(ms: Milliseconds): string {
  if (ms < 0) return `-${formatDuration(-ms)}`;
  if (ms === 0) return "0 ms";
  if (ms < 0.0009995) return `${threeFigures(ms * 1e6)} ns`;
  if (ms < 0.9995) return `${threeFigures(ms * 1e3)} µs`;
  if (ms < 999.5) return `${threeFigures(ms)} ms`;
  if (ms < 600_000) return `${threeFigures(ms / 1e3)} s`;
  return ms < 7_200_000 ? `${threeFigures(ms / 60_000)} min` : `${threeFigures(ms / 3_600_000)} h`;
}

/** `share` is a fraction of 1. */
export function formatShare(share: number): string {
  return `${(share * 100).toFixed(1)}%`;
}

export function formatBytes(bytes: number): string {
  if (bytes < 0) return `-${formatBytes(-bytes)}`;
  const units = ["B", "kB", "MB", "GB", "TB"];
  // 999,600 rounds to 1.00 MB, not to 1000 kB.
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes / 0.9995, 1)) / 3), units.length - 1);
  const whole = power === 0 && Number.isInteger(bytes);
  return `${whole ? bytes : threeFigures(bytes / 1000 ** power)} ${units[power]}`;
}

export function formatLocation(place: { file: string | null; line: number | null }): string {
  if (place.file === null) return "";
  return place.line === null ? place.file : `${place.file}:${place.line}`;
}

/** Quotes a word where a shell would need it. */
export function shellWord(word: string): string {
  // cmd.exe knows no single quotes. PowerShell reads this form too.
  if (globalThis.process?.platform === "win32")
    return /^[\w+=:./\\-][\w@+=:./\\~-]*$/.test(word) ? word : `"${word.replaceAll('"', '""')}"`;
  return /^[\w@%+=:,./-][\w@%+=:,./~-]*$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

export function formatCommand(command: readonly string[]): string {
  return command.map(shellWord).join(" ");
}
