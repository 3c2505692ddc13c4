import { randomInt } from "node:crypto";
import { setImmediate as nextTurn } from "node:timers/promises";

/** An entry is four numbers: the two halves of a name's hash, its value, and the next entry of its bucket. */
const entrySize = 4;
const pageBits = 14;
const pageEntries = 1 << pageBits;

/** Chosen anew by each process, so that nobody can make up a name that collides with a listed one. */
const [lowSeed, highSeed] = [randomInt(2 ** 31), randomInt(2 ** 31)];

/** The 64-bit hash of a name, taken from its last letter to its first, so that each parent's hash is met on the way. */
export class NameHash {
  low = lowSeed;
  high = highSeed;

  add(name: string, start: number, end: number): this {
    let { low, high } = this;
    for (let index = end - 1; index >= start; index--) {
      const code = name.charCodeAt(index);
      low = Math.imul(low ^ code, 0x9e3779b1);
      low ^= low >>> 15;
      high = Math.imul(high + code, 0x85ebca6b);
      high ^= high >>> 13;
    }
    this.low = low;
    this.high = high;
    return this;
  }
}

/** Numbers by name, in 18 bytes or so for each, since it keeps only the names' hashes. A name may have several. */
export class NameTable {
  size = 0;
  /** In pages, so that growing copies nothing. */
  readonly #pages: Int32Array[] = [];
  /** The first entry of each bucket. Entries are counted from 1, so that 0 is none. */
  #buckets = new Int32Array(1);

  add(name: string, value: number): void {
    const at = (this.size++ % pageEntries) * entrySize;
    if (at === 0) this.#pages.push(new Int32Array(pageEntries * entrySize));
    const page = this.#pages.at(-1) as Int32Array;
    const { low, high } = new NameHash().add(name, 0, name.length);
    page[at] = low;
    page[at + 1] = high;
    page[at + 2] = value;
  }

  /** Makes what was added findable. It pauses between pages, so that queries are answered meanwhile. */
  async index(): Promise<void> {
    const buckets = new Int32Array(2 ** Math.floor(Math.log2(this.size || 1)));
    // From last to first, so that each bucket is in the order of adding.
    for (let entry = this.size; entry > 0; entry--) {
      const page = this.#pages[(entry - 1) >>> pageBits] as Int32Array;
      const at = ((entry - 1) % pageEntries) * entrySize;
      const bucket = (page[at] as number) & (buckets.length - 1);
      page[at + 3] = buckets[bucket] as number;
      buckets[bucket] = entry;
      if (entry % pageEntries === 0) await nextTurn();
    }
    this.#buckets = buckets;
  }

  /** Calls `found` with each value of the name that has this hash. */
  find({ low, high }: NameHash, found: (value: number) => void): void {
    let entry = this.#buckets[low & (this.#buckets.length - 1)] as number;
    while (entry !== 0) {
      const page = this.#pages[(entry - 1) >>> pageBits] as Int32Array;
      const at = ((entry - 1) % pageEntries) * entrySize;
      if (page[at] === low && page[at + 1] === high) found(page[at + 2] as number);
      entry = page[at + 3] as number;
    }
  }
}
