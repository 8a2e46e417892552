import type { ReadMeasure } from "../../model/measure";
import { NO_PARENT } from "../../model/profile";
import { Column } from "../column";
import type { ImportedPart } from "../imported";
import type { JsonReader } from "../json/reader";
import { LIMITS, damaged } from "../limits";
import { StackList, samplesBehind } from "../stack-list";
import { ABSENT, indexOfIds } from "./node-index";
import type { NodeReader } from "./node-reader";
import { NO_NODE } from "./raw-profile";

/** A `.heapprofile`: a nested tree, as old CPU profiles have, whose nodes give their `selfSize`. */
export class HeapReader {
  private readonly sampled = new Column("samples", LIMITS.samples);

  constructor(
    private readonly json: JsonReader,
    private readonly nodes: NodeReader,
  ) {}

  get found(): boolean {
    return this.nodes.sizes.owner.length > 0;
  }

  /** These say only how many samples a node's size rests on. Their own sizes are scaled differently. */
  readField(key: string): boolean {
    const { json } = this;
    if (key !== "samples" || !this.found) return false;
    for (let more = json.firstItem(); more; more = json.nextItem())
      for (let field = json.firstKey(); field !== null; field = json.nextKey()) {
        if (field === "nodeId") this.sampled.push(json.numberOr(NO_NODE));
        else json.skip();
      }
    return true;
  }

  part(measure: ReadMeasure): ImportedPart {
    const { id, frame, nestedParents: parents, sizes, frames, hasOddChildren } = this.nodes;
    if (parents.length !== id.length || parents.view().lastIndexOf(NO_NODE) > 0)
      throw damaged("it holds more than one tree");
    if (frame.view().some((each) => each < 0)) throw damaged("some of its nodes have no callFrame");
    if (hasOddChildren) throw damaged("a node's children are not a list");
    const bytes = new Float64Array(id.length).fill(Number.NaN);
    sizes.owner.view().forEach((node, at) => (bytes[node] = sizes.bytes.at(at)));
    if (!bytes.every((size) => Number.isSafeInteger(size) && size >= 0))
      throw damaged("a node's selfSize is missing, negative or not a whole number of bytes");

    const counts = new Float64Array(id.length);
    const indexOf = indexOfIds(id.view());
    for (const nodeId of this.sampled.view()) if (indexOf(nodeId) !== ABSENT) counts[indexOf(nodeId)]++;
    const stacks = new StackList();
    const placed = new Int32Array(id.length);
    for (let node = 0; node < id.length; node++) {
      placed[node] = stacks.child(node === 0 ? NO_PARENT : placed[parents.at(node)], frame.at(node));
      if (bytes[node] > 0) stacks.add(placed[node], bytes[node], counts[node] || samplesBehind(bytes[node]));
    }
    return stacks.part(frames.frames, measure);
  }
}
