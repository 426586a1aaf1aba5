/** Seeded, so that every visitor gets the same data. A Weyl sequence through MurmurHash3's finalizer. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = Math.imul(seed, 0x2c1b3c6d);
  }

  /** Strictly between 0 and 1. */
  uniform(): number {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.#state ^ (this.#state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return (((bits ^ (bits >>> 16)) >>> 0) + 0.5) / 2 ** 32;
  }

  below(limit: number): number {
    return Math.floor(this.uniform() * limit);
  }

  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** Nearly gamma, with mean and variance `shape` (Wilson and Hilferty 1931). */
  gamma(shape: number): number {
    return shape * Math.max(0.1, 1 - 1 / (9 * shape) + this.normal() / (3 * Math.sqrt(shape))) ** 3;
  }
}
