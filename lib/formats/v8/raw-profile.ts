/** A function as the engine names it. Lines and columns are 1-based, whatever the producer wrote. */
export interface V8Frame {
  name: string;
  /** As the producer wrote it: a URL, a path or nothing. */
  url: string;
  line: number | null;
  column: number | null;
}

/** The `parent` of a node that has none. Any id that names no node means the same. */
export const NO_NODE = -1;

/** Stacks as a producer gave them. Ids may be sparse, unordered or missing, and parents may form cycles. */
export interface RawStacks {
  frames: readonly V8Frame[];
  nodes: {
    id: ArrayLike<number>;
    /** An id, not an index. */
    parent: ArrayLike<number>;
    /** Index into `frames`. */
    frame: ArrayLike<number>;
    /** Read only when there are no samples. */
    hitCount?: ArrayLike<number>;
  };
}

/** One thread's CPU profile as V8 gave it, in flat columns. Nothing is trusted: timestamps may run backwards. */
export interface RawProfile extends RawStacks {
  /** V8's `positionTicks`: `count` of the hits of the node with the id `node` fell on the 1-based `line`. */
  ticks?: { node: ArrayLike<number>; line: ArrayLike<number>; count: ArrayLike<number> };
  /** The id of the running node. */
  samples: ArrayLike<number>;
  /** When each sample was taken, in microseconds on the producer's clock. */
  timestamps: ArrayLike<number>;
  /** The 1-based line of each sample, or 0: what Chrome's traces hold in place of `ticks`. */
  sampleLines?: ArrayLike<number>;
  /** On the same clock as `timestamps`. */
  startTime: number | null;
  endTime: number | null;
}
