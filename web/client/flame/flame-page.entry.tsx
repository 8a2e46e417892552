// The script inside a standalone flame graph: the web app's panel, over a profile held in the file.
import { type JSX, render } from "preact";
import { DOCUMENT_ID, type FlameDocument, fromDocument } from "../../../lib/analysis/flame/document";
import { flameGraph } from "../../../lib/analysis/flame/graph";
import { FLAME_ORDERS } from "../../../lib/analysis/flame/types";
import { FLAME_REQUEST } from "../../../lib/query/flame";
import "../styles/tokens.css";
import "../styles/base.css";
import "../styles/components.css";
import "../styles/table.css";
import { parseInput } from "../../../lib/query/input";
import { navigate, pageHref, paramStrings } from "../shell/route";
import { startTheme } from "../shell/theme";
import { FlamePanel } from "./flame-panel";

const held = JSON.parse(document.getElementById(DOCUMENT_ID)!.textContent) as FlameDocument;
const profile = fromDocument(held);

function StandaloneFlame(): JSX.Element {
  return (
    <main class="page">
      <div class="flame-heading">
        <h1>{held.title}</h1>
        <p class="muted">{held.subtitle}</p>
      </div>
      <FlamePanel
        source="file"
        orders={FLAME_ORDERS.filter((order) => !profile.mark && (order !== "time" || profile.samples))}
        load={async (params) => flameGraph(profile, parseInput(FLAME_REQUEST, paramStrings(params)))}
      />
    </main>
  );
}

startTheme();
document.title = held.title;
if (location.hash === "") navigate(pageHref("flame", held.start), { replace: true });
render(<StandaloneFlame />, document.body.appendChild(document.createElement("div")));
