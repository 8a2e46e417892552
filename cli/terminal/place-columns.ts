import { formatLocation } from "../../lib/model/format";
import type { Run } from "../../lib/model/run";
import type { PlaceJson } from "../../lib/query/place";
import { linkToFile } from "./runs";
import type { Screen } from "./screen";
import type { Column } from "./table";

export function placeColumns<Row extends PlaceJson>(
  run: Run,
  screen: Screen,
): Record<"name" | "location", Column<Row>> {
  const { bold, dim } = screen.colors;
  return {
    name: { title: "Function", text: (row) => row.function, cut: "end", paint: (text) => bold(text) },
    location: {
      title: "Location",
      text: formatLocation,
      cut: "start",
      weight: 0.7,
      paint: (text, row) => dim(linkToFile(text, run, row.file, screen)),
    },
  };
}
