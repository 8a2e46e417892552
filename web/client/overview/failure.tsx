import type { JSX } from "preact";
import type { Run } from "../../../lib/model/run";
import { type StackFrame, frameFile, parseStackFrame } from "../../../lib/model/stack";
import { useRunHref } from "../components/links";
import { Notice, Panel } from "../components/states";
import { useRun } from "../data/run";
import { useView } from "../data/use-view";

/** A line of a stack that is in the project's own code, of which the run holds the source. */
function ownFrame(text: string, root: string | null): (StackFrame & { file: string }) | null {
  const frame = parseStackFrame(text);
  const file = frame && frameFile(frame, root);
  return file && !/^\/|^\w+:|node_modules\//.test(file) ? { ...frame, file } : null;
}

function StackLine({ text, root }: { text: string; root: string | null }): JSX.Element {
  const href = useRunHref();
  const frame = ownFrame(text, root);
  if (!frame) return <>{text}</>;
  return (
    <>
      {frame.before}
      <a href={href("files", { file: frame.file, line: frame.line })}>{frame.place}</a>
      {frame.after}
    </>
  );
}

const LINK_TEXTS = {
  thrown: "See the values where it was thrown",
  made: "See the last values where it was made",
};

/** To the step that threw the error, or else to the line that made it. */
function OriginLink({ lines }: { lines: string[] }): JSX.Element | null {
  const { run, hasSource } = useRun();
  const { data: place, loading } = useView("trace-failure");
  const href = useRunHref();
  if (place)
    return <a href={href("trace", { thread: place.thread, step: place.step })}>{LINK_TEXTS[place.how]}</a>;
  const frame = lines.map((line) => ownFrame(line, run.root)).find(Boolean);
  if (loading || !frame || !hasSource) return null;
  return <a href={href("files", { file: frame.file, line: frame.line })}>See the line where it was made</a>;
}

/** How a run ended, unless it ended well. */
export function Failure({
  run: { error, status, signal, exitCode, root },
}: {
  run: Run;
}): JSX.Element | null {
  if (error) {
    const text = error.stack?.includes(error.message)
      ? error.stack
      : [error.message, error.stack].join("\n").trim();
    return (
      <Panel title="The program ended with an error" actions={<OriginLink lines={text.split("\n")} />}>
        <pre class="failure" tabIndex={0} role="group" aria-label="The error and its stack">
          {text.split(/(\n)/).map((line) => (
            <StackLine text={line} root={root} />
          ))}
        </pre>
      </Panel>
    );
  }
  if (status === "failed")
    return <Notice kind="warning">The program ended with exit code {exitCode ?? "unknown"}.</Notice>;
  if (status === "killed")
    return <Notice kind="warning">The program was ended by {signal ?? "a signal"}.</Notice>;
  return null;
}
