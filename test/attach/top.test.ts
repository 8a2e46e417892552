import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { SMILEY, project } from "../support/project";
import { leftIn, lineOf, serve, until } from "./support";

describe.runIf(process.platform === "linux")("top", () => {
  test("prints plain lines into a pipe, and leaves nothing behind when that closes", async () => {
    const service = await serve();
    await service.ask("busy");
    const home = project();
    const top = home.startSmiley(["top", service.pid], { env: { TMPDIR: home.folder } });
    await top.printed(
      new RegExp(`^ +[\\d.]+% +[\\d.]+% +work +service.cjs:${lineOf("function work")}$`, "m"),
    );
    top.child.stdout!.destroy();
    const { status, stdout } = await top.finished;
    expect(status).toBe(0);
    expect(stdout).toMatch(/^[\d.]+ s: loop [\d.]+% busy, longest block .+, heap [\d.]+ MB/);
    expect(stdout).not.toContain("\x1b");
    await until(() => leftIn(service).length === 0);
    expect(readdirSync(home.folder)).toEqual(["package.json"]);
  });

  test("shows a loop that is stuck, and says when the process has ended", async () => {
    const service = await serve();
    await service.enter("spin");
    const top = project().startSmiley(["top", service.pid]);
    await top.printed(/loop 100\.0% busy, longest block [\d.]+ s in spin/);
    service.child.kill("SIGKILL");
    const { status, stdout, stderr } = await top.finished;
    expect(stdout.match(/was stuck in spin/g)).toHaveLength(1);
    expect([status, stderr]).toEqual([0, `Process ${service.pid} has ended.\n`]);
  });

  test.runIf(spawnSync("tmux", ["-V"]).status === 0)(
    "in a terminal it sorts, pauses, follows a resize, and gives the terminal back",
    async () => {
      const service = await serve();
      await service.ask("busy");
      const home = project();
      const tmux = (...args: string[]) =>
        execFileSync("tmux", ["-u", "-f", "/dev/null", "-S", home.path("tmux"), ...args], {
          cwd: home.folder,
          encoding: "utf8",
        });
      const screen = () => tmux("capture-pane", "-p");
      const shows = (pattern: RegExp) => until(() => pattern.test(screen()));
      const script = `echo earlier; stty -g > before; "$@"; echo $? > status; stty -g > after; echo done; read line`;
      const command = ["sh", "-c", script, "sh", process.execPath, SMILEY, "top", service.pid];
      tmux("new-session", "-d", "-x", "100", "-y", "24", ...command);
      onTestFinished(() => void tmux("kill-session"));

      await shows(/Event loop[^]*Longest block[^]*Heap[^]*Self↓[^]*work +service\.cjs[^]*q quit/);
      tmux("send-keys", "t");
      await shows(/Total↓/);
      tmux("send-keys", "Space");
      await shows(/PAUSED/);
      const [paused, later] = [screen(), Date.now() + 1500];
      await until(() => Date.now() > later);
      expect(screen()).toBe(paused);
      tmux("resize-window", "-x", "60", "-y", "12");
      await until(() => screen().split("\n")[11]?.includes("PAUSED") && screen().startsWith(service.pid));
      tmux("send-keys", "Space");
      await shows(/space pause/);
      tmux("send-keys", "q");
      await shows(/earlier\ndone/);
      const read = (name: string) => readFileSync(home.path(name), "utf8");
      expect([read("status"), read("after")]).toEqual(["0\n", read("before")]);
      expect(tmux("display", "-p", "#{alternate_on} #{cursor_flag} #{wrap_flag}")).toBe("0 1 1\n");
    },
  );
});
