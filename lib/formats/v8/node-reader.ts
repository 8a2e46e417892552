import { Column } from "../column";
import { FrameTable, validPosition } from "../frame-table";
import type { JsonReader } from "../json/reader";
import { SpanTable } from "../json/span-table";
import { LIMITS, checkDepth, damaged } from "../limits";
import { NO_NODE } from "./raw-profile";

const NO_FRAME = -1;
const MOST_HITS = 2 ** 32 - 1;

/** A frame's fields as the file has them. */
class FrameFields {
  name: string | null = null;
  url = "";
  line = -1;
  column = -1;
  /** v8-profiler and its successors count from 1, and are the ones that write `bailoutReason`. */
  oneBased = false;
}

function nodeColumn(): Column {
  return new Column("call tree nodes", LIMITS.nodes);
}

/** Reads V8's nodes, flat or nested, into columns. A trace's chunks all go into the same ones. */
export class NodeReader {
  readonly frames = new FrameTable();
  readonly id = nodeColumn();
  /** An id. */
  readonly parent = nodeColumn();
  readonly frame = nodeColumn();
  readonly hitCount = nodeColumn();
  /** The node at the index `owner` lists the id `child`. */
  readonly links = { owner: nodeColumn(), child: nodeColumn() };
  /** `owner` is an index too. */
  readonly ticks = { owner: nodeColumn(), line: nodeColumn(), count: nodeColumn() };
  /** Of a nested tree's nodes, in their order: the index of each one's parent. */
  readonly nestedParents = nodeColumn();
  /** A heap profile's `selfSize`, and the index of the node that gave it. */
  readonly sizes = { owner: nodeColumn(), bytes: nodeColumn() };
  /** Whether some node's `children` was no list. */
  hasOddChildren = false;
  private readonly seenFrames = new SpanTable(17, 1 << 25);
  private current = 0;

  constructor(private readonly json: JsonReader) {}

  /** Reads `nodes`. Gives false, having stored none, for an array of something else. */
  readFlat(): boolean {
    const { json } = this;
    let frameless = 0;
    const first = this.id.length;
    for (let more = json.firstItem(); more; more = json.nextItem()) {
      if (!json.atObject()) {
        json.skip();
        frameless++;
        continue;
      }
      const node = this.addNode();
      let fields: FrameFields | null = null;
      for (let key = json.firstKey(); key !== null; key = json.nextKey()) {
        if (key === "children") this.readLinks(node);
        else if (!this.readNodeField(node, key)) this.readFrameField((fields ??= new FrameFields()), key);
      }
      if (!this.finishNode(node, fields)) frameless++;
    }
    if (frameless > 0 && this.frame.view(first).some((frame) => frame !== NO_FRAME))
      throw damaged("some of its nodes have no callFrame");
    return frameless === 0;
  }

  /** Reads `head`, without recursion: the tree may be very deep. Gives false if it is no call tree. */
  readNested(): boolean {
    const { json } = this;
    const open: { node: number; fields: FrameFields }[] = [];
    const parents = this.nestedParents;
    const firstParent = parents.length;
    const first = this.id.length;
    const descend = (): string | null => {
      checkDepth(open.length);
      parents.push(open.at(-1)?.node ?? NO_NODE);
      open.push({ node: this.addNode(), fields: Object.assign(new FrameFields(), { oneBased: true }) });
      return json.firstKey();
    };
    let framed = true;
    for (let key = descend(); ;) {
      const { node, fields } = open[open.length - 1];
      if (key === null) {
        framed = this.finishNode(node, fields) && framed;
        open.pop();
        if (open.length === 0) break;
        key = json.nextItem() ? descend() : json.nextKey();
      } else if (key === "children") {
        this.hasOddChildren ||= !json.atArray();
        key = json.firstItem() ? descend() : json.nextKey();
      } else {
        if (key === "selfSize") {
          this.sizes.owner.push(node);
          this.sizes.bytes.push(json.numberOr(Number.NaN));
        } else if (!this.readNodeField(node, key)) this.readFrameField(fields, key);
        key = json.nextKey();
      }
    }
    // Only now are all the ids known, since a node may give its own after its children.
    for (const [offset, parent] of parents.view(firstParent).entries())
      if (parent !== NO_NODE) this.parent.set(first + offset, this.id.at(parent));
    return framed;
  }

  private addNode(): number {
    // Until it gives an id, a node has one that no other can have.
    this.id.push(NO_NODE - 1 - this.id.length);
    this.parent.push(NO_NODE);
    this.frame.push(NO_FRAME);
    this.hitCount.push(0);
    return this.id.length - 1;
  }

  private finishNode(node: number, fields: FrameFields | null): boolean {
    if (this.frame.at(node) !== NO_FRAME) return true;
    if (fields === null || fields.name === null) return false;
    this.frame.set(node, this.frameOf(fields));
    return true;
  }

  private readNodeField(node: number, key: string): boolean {
    const { json } = this;
    this.current = node;
    if (key === "id") this.id.set(node, json.numberOr(this.id.at(node)));
    else if (key === "callFrame")
      this.frame.set(node, json.repeatedObject(this.seenFrames, this.readCallFrame));
    else if (key === "hitCount") this.hitCount.set(node, this.readHits());
    else if (key === "parent") this.parent.set(node, json.numberOr(NO_NODE));
    else if (key === "positionTicks") this.readTicks();
    else return false;
    return true;
  }

  private readonly readCallFrame = (): number => {
    const { json } = this;
    const fields = new FrameFields();
    for (let key = json.firstKey(); key !== null; key = json.nextKey()) this.readFrameField(fields, key);
    return this.frameOf(fields);
  };

  private readFrameField(fields: FrameFields, key: string): void {
    const { json } = this;
    if (key === "functionName") fields.name = json.stringOr("");
    else if (key === "url") fields.url = json.stringOr("");
    else if (key === "lineNumber") fields.line = json.numberOr(-1);
    else if (key === "columnNumber") fields.column = json.numberOr(-1);
    else if (key === "lineTicks") this.readTicks();
    else {
      fields.oneBased ||= key === "bailoutReason";
      json.skip();
    }
  }

  private frameOf({ name, url, line, column, oneBased }: FrameFields): number {
    const shift = oneBased ? 0 : 1;
    const knownLine = validPosition(line + shift);
    const knownColumn = knownLine === null ? null : validPosition(column + shift);
    return this.frames.indexOf({ name: name ?? "", url, line: knownLine, column: knownColumn });
  }

  private readLinks(node: number): void {
    const { json, links } = this;
    for (let more = json.firstItem(); more; more = json.nextItem()) {
      links.child.push(json.numberOr(NO_NODE));
      links.owner.push(node);
    }
  }

  private readTicks(): void {
    const { json, ticks } = this;
    for (let more = json.firstItem(); more; more = json.nextItem()) {
      let line = 0;
      let count = 0;
      for (let key = json.firstKey(); key !== null; key = json.nextKey()) {
        if (key === "line") line = validPosition(json.numberOr(0)) ?? 0;
        else if (key === "ticks" || key === "hitCount") count = this.readHits();
        else json.skip();
      }
      ticks.owner.push(this.current);
      ticks.line.push(line);
      ticks.count.push(count);
    }
  }

  private readHits(): number {
    const hits = this.json.numberOr(0);
    if (hits > MOST_HITS) throw damaged(`a node has ${hits} hits`);
    return hits > 0 ? Math.round(hits) : 0;
  }
}
