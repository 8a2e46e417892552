import type { JSX } from "preact";
import type { Finding } from "../../../lib/findings/finding";
import { NOTHING_FOUND, savingText } from "../../../lib/findings/wording";
import { Code } from "../components/code";
import { SourceLink } from "../components/links";
import { Loaded, Panel } from "../components/states";
import { useRun } from "../data/run";
import { useView } from "../data/use-view";
import { runHref, useSelection } from "../shell/route";
import "./findings.css";

function FindingItem({ finding, open }: { finding: Finding; open: boolean }): JSX.Element {
  const { run } = useRun();
  const { title, file, line, source, evidence, advice, see } = finding;
  return (
    <details class="finding" open={open}>
      <summary>
        <span class="finding-title">{title}</span> <span class="finding-saving">{savingText(finding)}</span>
      </summary>
      <p class="finding-place">
        <SourceLink file={file} line={line} />
        {source && <Code text={source} file={file ?? ""} />}
      </p>
      <ul>
        {evidence.map((each) => (
          <li>{each}</li>
        ))}
      </ul>
      <p>
        <strong>Try:</strong> {advice} <a href={runHref(run.id, see.page, see.params)}>See the evidence</a>
      </p>
    </details>
  );
}

/** What `smiley diagnose` says of the whole run. One that is still recorded would be judged again every second. */
export function FindingsPanel(): JSX.Element | null {
  const isLive = useRun().run.status === "running";
  const view = useView("diagnose", isLive ? null : {});
  const isNarrowed = Object.values(useSelection()).some(Boolean);
  if (isLive) return null;
  return (
    <Panel title={isNarrowed ? "Findings, for the whole run" : "Findings"}>
      <Loaded view={view}>
        {({ findings, missing }) => (
          <div class="findings">
            {findings.length === 0 && <p>{NOTHING_FOUND}</p>}
            {findings.map((finding, index) => (
              <FindingItem finding={finding} open={index === 0} />
            ))}
            {missing.map(({ question, command }) => (
              <p class="finding-missing">
                This run cannot tell {question}. Record: <code>{command}</code>
              </p>
            ))}
          </div>
        )}
      </Loaded>
    </Panel>
  );
}
