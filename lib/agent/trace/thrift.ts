import type { Microseconds } from "../../model/units";
import type { Extent } from "./inspector";

/** How much is shown of an object once snapshots have taken so many characters, or so much time. */
const CUTS: { characters: number; time: Microseconds; extent: Extent }[] = [
  { characters: 500_000, time: 200_000, extent: { width: 8, room: 100, leastRoom: 0 } },
  { characters: 1_000_000, time: 300_000, extent: { width: 3, room: 0, leastRoom: 0 } },
  { characters: Infinity, time: 400_000, extent: { width: 0, room: 0, leastRoom: 0 } },
];

/** What is forgiven as time passes. */
const CHARACTERS_A_MICROSECOND = 0.02;
const SHARE_OF_TIME = 0.01;
const MOST_OWED = 1_200_000;
/** One snapshot that a collection or another process held up must not cost the rest their detail. */
const MOST_CHARGED: Microseconds = 100_000;

/**
 * Bounds what snapshots of objects cost a thread. A program that passes a large object everywhere would otherwise
 * spend most of its time on them. Characters decide as a rule, so that two runs show the same. Time is for objects
 * that are slow to read, however little of them is shown.
 */
export class Thrift {
  private characters = 0;
  private time = 0;
  private began = 0;

  constructor(
    private readonly whole: Extent,
    private readonly now: () => Microseconds,
  ) {}

  renew(): void {
    this.characters = this.time = 0;
  }

  /** How much the snapshot that starts now may show. */
  begin(): Extent {
    const now = this.now();
    const elapsed = now - this.began;
    this.began = now;
    this.characters = atLeastZero(this.characters - elapsed * CHARACTERS_A_MICROSECOND);
    this.time = atLeastZero(this.time - elapsed * SHARE_OF_TIME);
    for (let index = CUTS.length - 1; index >= 0; index--) {
      const cut = CUTS[index];
      if (this.characters > cut.characters || this.time > cut.time) return cut.extent;
    }
    return this.whole;
  }

  end(characters: number): void {
    const took = this.now() - this.began;
    if (this.characters < MOST_OWED) this.characters += characters;
    this.time += took < MOST_CHARGED ? took : MOST_CHARGED;
  }
}

const atLeastZero = (number: number): number => (number > 0 ? number : 0);
