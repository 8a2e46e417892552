// What differs on Windows, with `node:path` and `process.platform` as they are there. windows.mjs runs the real thing.
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { includeFilter } from "../../lib/agent/rewriting/rules";
import { programOf } from "../../lib/experiment/shell";
import { scriptPath } from "../../lib/formats/v8/frames";
import { pathHash } from "../../lib/host/identity";
import { projectPath } from "../../lib/host/project";
import { startProcess } from "../../lib/host/start-process";
import { formatCommand } from "../../lib/model/format";

const { spawn } = vi.hoisted(() => ({ spawn: vi.fn() }));
vi.mock("node:child_process", () => ({ spawn }));
vi.mock("node:path", async (original) => (await original<typeof import("node:path")>()).win32);
const { platform } = process;
beforeAll(() => void Object.defineProperty(process, "platform", { value: "win32" }));
afterAll(() => void Object.defineProperty(process, "platform", { value: platform }));

const ROOT = "C:\\my shop";

test("every spelling of a script has one hash and one place in the project", () => {
  const spellings = [
    "C:\\my shop\\src\\a.js",
    "c:\\my shop/src/a.js",
    scriptPath("file:///c:/my%20shop/src/a.js"),
  ];
  expect(new Set(spellings.map(pathHash)).size).toBe(1);
  expect(spellings.map((path) => projectPath(ROOT, path))).toEqual(Array(3).fill("src/a.js"));
  expect(projectPath(ROOT, "d:\\lib\\b.js")).toBe(scriptPath("file:///D:/lib/b.js"));
  expect(projectPath(ROOT, "\\\\host\\share\\b.js")).toBe(scriptPath("file://host/share/b.js"));
  expect(pathHash("/a\\b.js")).not.toBe(pathHash("/a/b.js"));
});

test.each(["src\\*.js", ".\\src\\", "src/**", "C:\\my shop\\src"])("--include %s takes src alone", (glob) => {
  const counts = includeFilter(
    { include: [glob], exclude: [], packages: [], dependencies: false, folder: "" },
    ROOT,
  );
  expect(["src\\a.js", "test\\a.js"].map((file) => counts(`${ROOT}\\${file}`, []))).toEqual([true, false]);
});

test("a command to measure reaches cmd.exe as it was typed, and only if it needs a shell", () => {
  expect(programOf("src\\a.js 5")).toEqual({ script: ["src\\a.js", "5"] });
  expect(programOf("npm test")).toEqual({ command: ["npm", "test"] });
  expect(programOf("node a.js %N%")).toEqual({ command: ["cmd.exe", "/d", "/s", "/c", "node a.js %N%"] });
  const [file, ...args] = (programOf('node "my a.js" "b c"') as { command: string[] }).command;
  startProcess(file, args, {});
  expect(spawn).toHaveBeenCalledWith("cmd.exe", ["/d", "/s", "/c", '"node "my a.js" "b c""'], {
    windowsVerbatimArguments: true,
  });
});

test("hints are quoted for cmd.exe and PowerShell", () => {
  expect(formatCommand(["node", "src\\a.js", "C:\\my shop\\a.db"])).toBe(
    'node src\\a.js "C:\\my shop\\a.db"',
  );
});
