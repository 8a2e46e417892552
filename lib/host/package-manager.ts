// Which package manager installed smiley, told from where it lies, and that manager's commands for mending an install.
import { existsSync } from "node:fs";

export interface Installation {
  /** `yarn` is Yarn 2 or later. */
  manager: "npm" | "pnpm" | "yarn1" | "yarn" | "bun";
  global: boolean;
  /** The folder that it installs into. */
  root: string;
}

/** What each leaves in the folder that it installs into. */
const MARKS: [string, Installation["manager"]][] = [
  ["node_modules/.pnpm", "pnpm"],
  ["node_modules/.yarn-integrity", "yarn1"],
  ["bun.lock", "bun"],
  ["bun.lockb", "bun"],
];

/** `folder` is smiley's own. */
export function installationAt(folder: string, exists: (path: string) => boolean = existsSync): Installation {
  const path = folder.replaceAll("\\", "/");
  const root = path.split("/node_modules/")[0];
  const has = (name: string): boolean => exists(`${root}/${name}`);
  // npm's global folder has no package.json, and the others' go by this name.
  const global = !has("package.json") || /\/global(?:\/|$)/i.test(root);
  if (/\.zip\/|\/\.yarn\/(?:unplugged|__virtual__)\//.test(path) || has("node_modules/.yarn-state.yml"))
    return { manager: "yarn", global: false, root };
  if (/\/pnpm\/store\//.test(path)) return { manager: "pnpm", global: false, root };
  const found = MARKS.find(([mark]) => has(mark));
  return { manager: found?.[1] ?? "npm", global, root };
}

/** The command that installs a native package where smiley finds it, and lets it build. */
export function addCommand({ manager, global }: Installation, name: string, version: number): string {
  const spec = `${name}@${version}`;
  return {
    npm: `npm install ${global ? "--global" : "-D"} ${spec}`,
    pnpm: `pnpm add ${global ? "--global" : "-D"} --allow-build=${name} ${spec}`,
    yarn1: global ? `yarn global add ${spec}` : `yarn add -D ${spec}`,
    yarn: `${allowedInYarn(name)} && yarn add -D ${spec}`,
    bun: `bun add ${global ? "--global" : "--dev"} --trust ${spec}`,
  }[manager];
}

/** The command that builds a native package whose install script was skipped, or ran under another Node. */
export function rebuildCommand(installation: Installation, name: string, version: number): string {
  const { manager, global } = installation;
  const add = addCommand(installation, name, version);
  return {
    npm: `npm rebuild ${global ? "--global " : ""}--ignore-scripts=false ${name}`,
    pnpm: global ? add : `${add} && pnpm rebuild ${name}`,
    yarn1: `${add} --force`,
    yarn: `${allowedInYarn(name)} && yarn rebuild ${name}`,
    bun: `${add} --force`,
  }[manager];
}

/** Yarn has no command of its own that lets a single package build. */
function allowedInYarn(name: string): string {
  return `npm pkg set dependenciesMeta.${name}.built=true --json`;
}
