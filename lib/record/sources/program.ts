import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, resolve } from "node:path";
import { SPOOL_VARIABLE } from "../../spool/settings";
import { distFile } from "../../host/installation";
import { startProcess } from "../../host/start-process";
import type { Exit } from "../../host/shell";
import { SmileyError, codeOf, messageOf } from "../../model/errors";
import { TYPESCRIPT_PATH } from "../../model/typescript-path";
import type { RecordingOptions } from "../options";
import type { Subject } from "./source";
import { agentPreload } from "../../spool/preload";
import { yarnPreload } from "../../host/plug-n-play";

export interface Program extends Subject {
  file: string;
  args: string[];
}

const OWN_LOADING = /^(?:-[repc]+|--(?:require|import|eval|print|check|[\w-]*(?:loader|-types)))(?:=|$)/;

export function programOf({ script, command }: RecordingOptions, cwd: string): Program {
  const [first, ...args] = script ?? command ?? [];
  if (!first || (script !== undefined && command !== undefined))
    throw new SmileyError("Give one script, as in `smiley run app.js`, or a command after `--`.", "usage");
  const smileyFiles = [distFile("agent.js")];
  if (script === undefined) {
    const isNode = /^node(?:\.exe)?$/i.test(basename(first));
    const typescript = isNode && needsCompiler(args);
    return {
      file: first,
      args,
      command: [first, ...args],
      cwd,
      typescript,
      skipLaunchers: !isNode,
      smileyFiles,
    };
  }
  if (!scriptExists(resolve(cwd, first))) {
    const remedy = `To record a command, put -- before it: smiley run -- ${script.join(" ")}`;
    const looksLikeFile = /[\\/.]/.test(first);
    throw new SmileyError(
      `There is no script "${first}". ${looksLikeFile ? "Check the path." : remedy}`,
      "not-found",
    );
  }
  return {
    file: process.execPath,
    args: [...script],
    command: ["node", ...script],
    cwd,
    typescript: TYPESCRIPT_PATH.test(first),
    skipLaunchers: false,
    smileyFiles,
  };
}

/** Whether these arguments of `node` name a TypeScript entry, and nothing that might compile it. */
function needsCompiler(args: string[]): boolean {
  const entry = args.findIndex((arg) => !arg.startsWith("-"));
  return (
    TYPESCRIPT_PATH.test(args[entry] ?? "") && !args.slice(0, entry).some((flag) => OWN_LOADING.test(flag))
  );
}

export function isScript(word: string, cwd: string): boolean {
  return /\.(?:[cm]?[jt]s|tsx)$/.test(word) && existsSync(resolve(cwd, word));
}

/** Node also takes `app` for `app.js`, and a folder for its main file. */
function scriptExists(path: string): boolean {
  if (existsSync(path)) return true;
  try {
    return Boolean(createRequire(path).resolve(path));
  } catch {
    return false;
  }
}

/** The agent goes first, so that it sees the program's own preloads. Only Yarn's may be needed to find it. */
export function environmentWithAgent(env: NodeJS.ProcessEnv, spool: string): NodeJS.ProcessEnv {
  const preload = agentPreload(distFile("agent.js"));
  const given = env.NODE_OPTIONS ?? "";
  const yarn = yarnPreload(given) ?? "";
  const others = given.replace(preload, "").replace(yarn, "").trim();
  return { ...env, NODE_OPTIONS: `${yarn} ${preload} ${others}`.trim(), [SPOOL_VARIABLE]: spool };
}

export async function startProgram(
  { file, args, cwd }: Program,
  { stdio = "inherit" }: RecordingOptions,
  env: NodeJS.ProcessEnv,
): Promise<{ child: ChildProcess; exit: Promise<Exit> }> {
  try {
    const child = startProcess(file, args, {
      cwd,
      env,
      stdio: typeof stdio === "object" ? [...stdio] : [stdio, stdio, stdio],
    });
    const exit = new Promise<Exit>((done) =>
      child.on("exit", (exitCode, signal) => done({ exitCode, signal })),
    );
    await once(child, "spawn");
    return { child, exit };
  } catch (error) {
    if (codeOf(error) === "ENOENT")
      throw new SmileyError(`There is no command "${file}". Check its name and your PATH.`, "not-found");
    const reason = codeOf(error) === "EACCES" ? "it is not executable" : messageOf(error);
    throw new SmileyError(`Cannot start "${file}": ${reason}.`, "failure", { cause: error });
  }
}
