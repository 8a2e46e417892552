/** What the options that a Node was started with mean for its inspector. */
export interface InspectorFlags {
  /** The option that rules attaching out. */
  obstacle: string | null;
  /** Whether it opens as the process starts. */
  isOpen: boolean;
  host: string;
  /** 0 for any that is free. */
  port: number;
}

/** Those whose value may be the next word. Any other word without a dash is the script, and the rest is its own. */
const WITH_VALUE = new RegExp(
  "^(?:-[rCep]|-pe|--(?:require|import|eval|print|title|run|env-file-if-exists|allow-fs-\\w+|disable-(?:warning|proto)" +
    "|redirect-warnings|unhandled-rejections|use-largepages|secure-heap(?:-min)?|tls-keylog|trace-require-module" +
    "|test-(?:reporter|concurrency|shard)|(?:[\\w-]+-)?(?:loader|conditions|port|uid|type|dir|directory|file|filename|name|path" +
    "|pattern|config|interval|timeout|signal|size|percentage|limit|order|list|categories|blob|destination|isolation)))$",
);

function optionsIn(words: string[]): [name: string, value: string | undefined][] {
  const options: [string, string | undefined][] = [];
  for (let index = 0; words[index]?.startsWith("-") && words[index] !== "--"; index++) {
    const [, given, value] = /^([^=]*)(?:=(.*))?$/s.exec(words[index])!;
    const name = given.replaceAll("_", "-");
    // Node never takes a word with a dash for a value.
    const takesNext = value === undefined && WITH_VALUE.test(name) && !words[index + 1]?.startsWith("-");
    options.push([name, takesNext ? words[++index] : value]);
  }
  return options;
}

export function inspectorFlags(command: string[], nodeOptions: string): InspectorFlags {
  const fromEnvironment = (nodeOptions.match(/(?:"(?:\\.|[^"\\])*"|[^\s"])+/g) ?? []).map((word) =>
    word.replaceAll('"', ""),
  );
  const options = [...optionsIn(fromEnvironment), ...optionsIn(command.slice(1))];
  const flags: InspectorFlags = { obstacle: null, isOpen: false, host: "127.0.0.1", port: 9229 };
  const allowsInspector = options.some(([name]) => name === "--allow-inspector");
  for (const [name, value] of options) {
    const opens = /^--inspect(?:-brk|-wait)?$/.test(name);
    flags.isOpen ||= opens;
    if (value !== undefined && (opens || /^--(?:inspect|debug)-port$/.test(name))) {
      const [, host, port] = /^(?:(?!\d+$)\[?(.*?)\]?)??(?:(?:^|:)(\d+))?$/.exec(value)!;
      flags.host = host || flags.host;
      flags.port = Number(port ?? flags.port);
    }
    if (/^--(?:experimental-)?permission$/.test(name) && !allowsInspector) flags.obstacle = name;
    // Its address would then be a secret, so the inspector could be opened and never closed.
    if (name === "--inspect-publish-uid" && !value?.includes("http")) flags.obstacle = `${name}=${value}`;
  }
  const isSignalOff =
    options.findLast(([name]) => /^--(?:no-)?disable-sigusr1$/.test(name))?.[0] === "--disable-sigusr1";
  if (isSignalOff && !flags.isOpen) flags.obstacle = "--disable-sigusr1";
  return flags;
}

export function isLoopback(host: string): boolean {
  return /^(?:localhost|127(?:\.\d+){3}|::1)$/i.test(host);
}
