import { spawn } from "node:child_process";
import { once } from "node:events";
import type { Command } from "commander";
import { scrubbed } from "../../lib/api/for-agents";
import { distFile } from "../../lib/host/installation";
import { SmileyError } from "../../lib/model/errors";
import { MODES } from "../../lib/model/run";
import { type Input, type Param, choice, flag, required, text, whole } from "../../lib/query/input";
import { databasePath, withDatabase } from "../database";
import type { Io } from "../io";
import { ANSWER_BUDGET } from "../markdown-answer";
import type { Tool } from "./tool";

const OUTPUT_KEPT = 1500;
const DEFAULT_SECONDS = 300;
const GRACE_MS = 5000;

const WORDS: Param<string[]> = {
  help: 'the program and its arguments, such as ["node", "app.js"] or ["npm", "test"]',
  wanted: "a list of strings",
  accepts: (value) =>
    Array.isArray(value) && value.length > 0 && value.every((word) => typeof word === "string"),
  parse: (word) => [word],
  json: { type: "array", items: { type: "string" } },
};

/** Each but `timeout` is the option of its name. */
const RECORDING = {
  label: text("a name to find and compare the runs by"),
  mode: choice(MODES, "what to record"),
  includePackage: text("count and trace this dependency too"),
  requests: flag("follow each HTTP request"),
  memory: flag("sample what stays alive"),
  allocations: flag("sample all that is allocated"),
  load: text("a shell command that loads the server at $PORT; the recording ends with it"),
  timeout: whole(1, `seconds after which the program is stopped (default: ${DEFAULT_SECONDS})`, "", 86_400),
};
const RUN = { command: required(WORDS), ...RECORDING };
const BENCH = {
  head: required(text("the shell command with the change")),
  base: text("the shell command without it"),
  baseRef: text("or a git commit, at which head is run as the base"),
  runs: whole(1, "runs of each side"),
  ...RECORDING,
};

interface Ended {
  status: number | null;
  stdout: string;
  /** The end of both streams. */
  output: string;
}

/** The tools that start programs. Each runs the command of its name, whose streams must stay off the protocol's. */
export function runTools(mcp: Command, io: Io, diagnose: Tool): Tool[] {
  const smiley = async (
    name: string,
    { timeout, ...options }: Input<typeof RECORDING>,
    rest: string[],
    signal: AbortSignal,
  ): Promise<Ended> => {
    const flags = Object.entries(options).flatMap(([key, value]) => {
      const option = `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
      return value === false ? [] : [value === true ? option : `${option}=${value}`];
    });
    const args = [
      distFile("smiley.js"),
      name,
      "--quiet",
      `--database=${databasePath(mcp, io)}`,
      ...flags,
      ...rest,
    ];
    const child = spawn(process.execPath, args, {
      cwd: io.cwd,
      env: io.env,
      stdio: ["ignore", "pipe", "pipe"],
    });
    let [stdout, output] = ["", ""];
    child.stdout.setEncoding("utf8").on("data", (piece) => (stdout = (stdout + piece).slice(-ANSWER_BUDGET)));
    for (const stream of [child.stdout, child.stderr.setEncoding("utf8")])
      stream.on("data", (piece) => (output = (output + piece).slice(-ANSWER_BUDGET)));
    // smiley passes a signal on to the program, and stores what was recorded.
    const stop = (): void => {
      child.kill("SIGTERM");
      setTimeout(() => child.kill("SIGKILL"), GRACE_MS).unref();
    };
    const timer = setTimeout(stop, (timeout ?? DEFAULT_SECONDS) * 1000);
    signal.addEventListener("abort", stop);
    // A process that the program left behind may hold the pipes open.
    child.once("exit", () =>
      setTimeout(() => [child.stdout, child.stderr].map((each) => each.destroy()), 500).unref(),
    );
    const [status] = await once(child, "close").finally(() => clearTimeout(timer));
    return { status, stdout, output: scrubbed(output).slice(-OUTPUT_KEPT) };
  };
  const newest = (): Promise<string | undefined> =>
    withDatabase(mcp, io, { create: true }, (database) => database.runs({ limit: 1 })[0]?.id);

  const run: Tool<typeof RUN> = {
    name: "run",
    about: "Record a program, and diagnose the run.",
    input: RUN,
    startsPrograms: true,
    async call({ command, ...options }, signal) {
      const before = await newest();
      const { output } = await smiley("run", options, ["--", ...command], signal);
      const id = await newest();
      if (id === before) throw new SmileyError(`Nothing was recorded.\n${output}`);
      return `${await diagnose.call({ run: id }, signal)}\n\nThe end of the program's output: ${JSON.stringify(output)}`;
    },
  };
  const bench: Tool<typeof BENCH> = {
    name: "bench",
    about:
      "Get a verdict on a fix: record two commands several times each, and tell a real change from noise.",
    input: BENCH,
    startsPrograms: true,
    async call(options, signal) {
      const { status, stdout, output } = await smiley(
        "bench",
        options,
        ["--format=markdown", "--limit=10"],
        signal,
      );
      if (status !== 0) throw new SmileyError(`The comparison did not finish.\n${output}`);
      return scrubbed(stdout);
    },
  };
  return [run, bench] as Tool[];
}
