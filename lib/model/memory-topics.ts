/** What a collection is called in the topic `collections`. One that is `forced` was smiley's, for a reading. */
export type CollectionKind = "minor" | "major" | "forced";

/** Sizes are bytes. */
export const MEMORY_TOPICS = {
  /** A thread's memory, about once a second. The resident sizes are of its whole process. */
  memory: {
    since: 2,
    columns: {
      time: "time",
      pid: "number",
      rss: "number",
      /** The most so far, where the system tells. It also sees what came and went between two rows. */
      peakRss: "number",
      heap: "number",
      /** What V8 has taken from the system for the heap, used or not. */
      heapRoom: "number",
      heapLimit: "number",
      external: "number",
      /** On the heap, since the row before. */
      allocated: "number",
    },
  },
  /** V8 gives only the order of collections, so they are spread evenly between two rows of `memory`. */
  collections: {
    since: 2,
    columns: {
      time: "time",
      kind: "text",
      pauseUs: "number",
      before: "number",
      after: "number",
      /** The part of `after` that is machine code. */
      code: "number",
    },
  },
} as const;
