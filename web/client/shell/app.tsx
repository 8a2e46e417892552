// First, so that a page's own styles come after these and win a tie.
import "../styles/tokens.css";
import "../styles/base.css";
import "../styles/components.css";
import "../styles/table.css";
import "../styles/code.css";
import { type VNode, render } from "preact";
import { useEffect, useErrorBoundary, useRef } from "preact/hooks";
import { messageOf } from "../../../lib/model/errors";
import { Empty, Notice } from "../components/states";
import { type DataSource, SourceContext, useSource } from "../data/source";
import { startCutText } from "./cut-text";
import type { Page } from "./page";
import { DATABASE_PAGES, RUN_PAGES, tabOf } from "./pages";
import { startPlaces } from "./places";
import { ReportLimits, ReportSummary } from "./report-limits";
import { navigate, pageHref, parseRoute, runHref, useRoute } from "./route";
import { RunFrame } from "./run-frame";
import { chooseTheme, startTheme, useTheme } from "./theme";

export function startApp(source: DataSource): void {
  startTheme();
  startPlaces();
  startCutText();
  const { run, page } = parseRoute(location.hash);
  // A tab that is reloaded after its file was written anew still names the old run, and that run's functions and steps.
  if (source.report && (run === null || !source.report.holds(run)))
    navigate(runHref(source.report.run, run === null ? undefined : tabOf(page)), { replace: true });
  render(
    <SourceContext.Provider value={source}>
      <App />
    </SourceContext.Provider>,
    document.body,
  );
}

function App(): VNode {
  const { report } = useSource();
  const { run, page, params } = useRoute();
  const main = useRef<HTMLElement>(null);
  const pages = run !== null ? RUN_PAGES : report ? [] : DATABASE_PAGES;
  const content = <Content key={page} page={pages.find(({ name }) => name === page)} />;
  // Following a link removes it, and the keyboard would otherwise start again from the top bar.
  useEffect(() => {
    if (document.activeElement === document.body && history.length > 1)
      main.current?.focus({ preventScroll: true });
  }, [run, page, params.fn]);
  return (
    <>
      <button type="button" class="skip" onClick={() => main.current?.focus()}>
        Skip to the content
      </button>
      <TopBar page={run === null ? page : null} />
      <main ref={main} tabIndex={-1}>
        {run === null ? content : <RunFrame reference={run}>{content}</RunFrame>}
      </main>
    </>
  );
}

function useHomeHref(): string {
  const { report } = useSource();
  return report ? runHref(report.run) : pageHref("runs");
}

function Content({ page }: { page: Page | undefined }): VNode {
  const [error, retry] = useErrorBoundary((thrown) => console.error(thrown));
  const route = useRoute();
  const home = useHomeHref();
  useEffect(() => void (error && retry()), [route]);
  useEffect(() => void scrollTo(0, 0), []);
  return (
    <div class="page">
      {error ? (
        <Notice kind="error">This page could not be shown: {messageOf(error)}</Notice>
      ) : page ? (
        <ReportLimits page={page.name}>
          <page.component />
        </ReportLimits>
      ) : (
        <Empty title="There is no such page.">
          <a href={home}>Go to the start</a>
        </Empty>
      )}
    </div>
  );
}

function TopBar({ page }: { page: string | null }): VNode {
  const { report } = useSource();
  const otherTheme = useTheme() === "dark" ? "light" : "dark";
  return (
    <header class="top-bar">
      <a class="brand" href={useHomeHref()}>
        <svg viewBox="0 0 24 24" aria-hidden="true">
          <circle cx="12" cy="12" r="11" />
          <path d="M8.5 8.5v2m7-2v2M7 14.5q5 5 10 0" />
        </svg>
        smiley
      </a>
      {report ? (
        <ReportSummary />
      ) : (
        <nav aria-label="Database">
          {DATABASE_PAGES.map(({ name, title }) => (
            <a href={pageHref(name)} aria-current={name === page ? "page" : undefined}>
              {title}
            </a>
          ))}
        </nav>
      )}
      <button type="button" class="quiet push-right" onClick={() => chooseTheme(otherTheme)}>
        {otherTheme === "dark" ? "Dark theme" : "Light theme"}
      </button>
    </header>
  );
}
