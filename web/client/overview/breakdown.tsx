import type { JSX } from "preact";
import { inTheme, ownerPaint } from "../../../lib/analysis/flame/colors";
import { formatShare, plural } from "../../../lib/model/format";
import type { Origin } from "../../../lib/model/function";
import { UNITS, formatWeight } from "../../../lib/model/measure";
import type { Breakdown } from "../../../lib/query/owners";
import { Swatch } from "../charts/legend";
import { NoSamples } from "../charts/no-samples";
import { Loaded, Panel } from "../components/states";
import { useMeasure } from "../data/run";
import { useView } from "../data/use-view";
import { setParams, useRoute, useSelection } from "../shell/route";
import { useTheme } from "../shell/theme";

const PACKAGES_AT_FIRST = 6;

const MEANINGS: Partial<Record<Origin, string>> = {
  own: "Code outside node_modules",
  node: "Node's own JavaScript",
  native: "Bindings, built-ins and regular expressions",
  gc: "Freeing memory",
  program: "The engine, with no JavaScript on the stack",
  smiley: "The recorder's own work",
};

function Owners({ owners, busy, idle }: Breakdown): JSX.Element {
  const measure = useMeasure();
  const format = (weight: number): string => formatWeight(weight, measure);
  const dark = useTheme() === "dark";
  const all = useRoute().params.packages === "all";
  const small = owners.filter(({ origin }) => origin === "package").slice(PACKAGES_AT_FIRST);
  const folded = new Set(all || small.length < 2 ? [] : small);
  const foldedWeight = [...folded].reduce((sum, { weight }) => sum + weight, 0);
  return (
    <>
      <div class="owner-bar" aria-hidden="true">
        {owners.map((owner) => (
          <span
            title={owner.name}
            style={{ flexGrow: owner.weight, background: inTheme(ownerPaint(owner), dark) }}
          />
        ))}
      </div>
      <table class="owners" aria-label={`Self ${UNITS[measure.unit].noun} by owner`}>
        <tbody>
          {owners
            .filter((owner) => !folded.has(owner))
            .map((owner) => (
              <tr key={owner.name}>
                <th scope="row" title={MEANINGS[owner.origin] ?? owner.name}>
                  <Swatch paint={ownerPaint(owner)} dark={dark} />
                  {owner.name}
                </th>
                <td>{format(owner.weight)}</td>
                <td>{formatShare(owner.weight / busy)}</td>
              </tr>
            ))}
          {folded.size > 0 && (
            <tr>
              <th scope="row">
                <button type="button" onClick={() => setParams({ packages: "all" })}>
                  {plural(folded.size, "more package")}
                </button>
              </th>
              <td>{format(foldedWeight)}</td>
              <td>{formatShare(foldedWeight / busy)}</td>
            </tr>
          )}
        </tbody>
        {measure.unit === "ms" && (
          <tfoot class="muted">
            <tr>
              <th scope="row" title="Waiting for events. Shares leave it out.">
                (idle)
              </th>
              <td>{format(idle)}</td>
              <td>left out</td>
            </tr>
          </tfoot>
        )}
      </table>
    </>
  );
}

export function BreakdownPanel(): JSX.Element {
  const view = useView("breakdown", useSelection());
  const measure = useMeasure();
  return (
    <Panel
      title={`Where the ${UNITS[measure.unit].noun} went`}
      actions={view.data && formatWeight(view.data.busy, measure)}
    >
      <Loaded view={view}>
        {(data) => (data.busy + data.idle > 0 ? <Owners {...data} /> : <NoSamples />)}
      </Loaded>
    </Panel>
  );
}
