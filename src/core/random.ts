import { lowerBound } from "./matrix.js";

/** A seeded stream of doubles in [0, 1). */
export type Random = () => number;

/** Doty-Humphrey's small fast chaotic generator, sfc32. It uses integers only, so every engine gives one stream. */
export function seededRandom(seed: number): Random {
  let a = seed | 0;
  let b = Math.floor(seed / 2 ** 32) | 0;
  let c = 0x9e3779b9 | 0;
  let counter = 1;
  const next = (): number => {
    const result = (a + b + counter) | 0;
    counter = (counter + 1) | 0;
    a = b ^ (b >>> 9);
    b = (c + (c << 3)) | 0;
    c = (((c << 21) | (c >>> 11)) + result) | 0;
    return result >>> 0;
  };
  // Neighbouring seeds take some rounds to part ways.
  for (let round = 0; round < 16; round++) next();
  return () => ((next() >>> 5) * 2 ** 26 + (next() >>> 6)) / 2 ** 53;
}

/** Draws indices with chances in proportion to fixed masses, of which at least one is positive. */
export type Sampler = (random: Random) => number;

/** With `factors`, each mass is multiplied by one. */
export function weightedSampler(masses: Float64Array, factors?: Float64Array): Sampler {
  const running = new Float64Array(masses.length);
  let total = 0;
  for (let index = 0; index < masses.length; index++) {
    total += factors ? factors[index] * masses[index] : masses[index];
    running[index] = total;
  }
  // The target is in (0, total], so an index of no mass is never the first to reach it.
  return (random) => lowerBound(running, Math.max((1 - random()) * total, Number.MIN_VALUE));
}
