/** The most recent samples, and their quantiles. */
export class Latencies {
  readonly #ring: Float64Array;
  #sorted = new Float64Array(0);
  #count = 0;
  #sortedAt = 0;

  constructor(size: number) {
    this.#ring = new Float64Array(size);
  }

  get count(): number {
    return this.#count;
  }

  add(milliseconds: number): void {
    this.#ring[this.#count++ % this.#ring.length] = milliseconds;
  }

  /** `slack` is how many new samples may be overlooked, to spare sorting again. */
  quantile(share: number, slack: number = 0): number | undefined {
    if (this.#count - this.#sortedAt > Math.min(slack, this.#sortedAt / 4)) {
      this.#sorted = this.#ring.slice(0, this.#count).sort();
      this.#sortedAt = this.#count;
    }
    return this.#sorted[Math.max(Math.ceil(share * this.#sorted.length) - 1, 0)];
  }
}
