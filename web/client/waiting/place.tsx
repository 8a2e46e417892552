import type { VNode } from "preact";
import type { PlaceJson } from "../../../lib/query/place";
import { SourceLink } from "../components/links";

export function Place({ place }: { place: PlaceJson }): VNode {
  return (
    <span class="place">
      <span class="mono">{place.function}</span>
      <SourceLink file={place.file} line={place.line} />
    </span>
  );
}
