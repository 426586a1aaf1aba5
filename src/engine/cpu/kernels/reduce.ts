// Reductions of the lines that `fillMatrix` wrote: `count` lines of `centerCount` doubles.
import { doubleAt, indexAt } from "./common";
import { centers, scores, stored } from "./state";

/** Doubles in what `addSwaps` is told of a row. */
export const SWAP_RECORD: usize = 4;

export function takeRoots(lines: usize, count: usize): void {
  for (let at = lines, end = lines + count * centers.count * 8; at < end; at += 16) {
    v128.store(at, f64x2.sqrt(v128.load(at)));
  }
}

/** Overwrites the lines with their weighted sums over `runs` runs of centres, which stop at `ends`. */
export function sumRuns(lines: usize, count: usize, ends: usize, runs: usize, factors: usize): void {
  for (let line = lines, out = lines; count > 0; count--, line += centers.count * 8) {
    let at: usize = 0;
    for (let run: usize = 0; run < runs; run++, out += 8) {
      const end = indexAt(ends, run) * 8;
      let pair = f64x2.splat(0);
      for (; at + 8 < end; at += 16) pair = f64x2.add(pair, f64x2.mul(v128.load(line + at), v128.load(factors + at)));
      const odd = at < end ? load<f64>(line + at) * load<f64>(factors + at) : 0;
      store<f64>(out, f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1) + odd);
      at = end;
    }
  }
}

function addPair(address: usize, weight: v128, terms: v128): void {
  v128.store(address, f64x2.add(v128.load(address), f64x2.mul(weight, terms)));
}

/**
 * Adds up how the cost would change if a centre replaced a medoid. Each row has a record of four doubles: its medoid,
 * its distances from that one and the next nearest, and its weight. Line 0 of `totals` gets the change from adding each
 * centre, and line 1 + m the further change from then removing medoid m. Those lines are padded to an even length.
 */
export function addSwaps(lines: usize, count: usize, records: usize, totals: usize): void {
  const bytes = ((centers.count + 1) & ~1) * 8;
  for (let line = lines; count > 0; count--, line += centers.count * 8, records += SWAP_RECORD * 8) {
    const own = totals + (1 + <usize>doubleAt(records, 0)) * bytes;
    const nearest = v128.load64_splat(records, 8);
    const second = v128.load64_splat(records, 16);
    const weight = v128.load64_splat(records, 24);
    for (let at: usize = 0; at < bytes; at += 16) {
      const distance = v128.load(line + at);
      const added = f64x2.pmin(distance, nearest);
      // Few centres are nearer to a row than its medoid.
      if (v128.any_true(f64x2.lt(distance, nearest))) addPair(totals + at, weight, f64x2.sub(added, nearest));
      addPair(own + at, weight, f64x2.sub(f64x2.pmin(distance, second), added));
    }
  }
}

/**
 * Packs to the front, for each listed row, the `width` centres of least weight · value + price, cheapest first, as pairs
 * of the value and the centre. That takes at least 2 · `width` centres.
 */
export function keepCheapest(lines: usize, count: usize, rows: usize, prices: usize, width: usize): void {
  const bytes = width * 16;
  const pairs = scores.blockLowers;
  const ranked = pairs + bytes;
  for (let index: usize = 0, at = lines; index < count; index++) {
    const weight = stored.weights ? doubleAt(stored.weights, indexAt(rows, index)) : 1;
    for (let center: usize = 0; center < centers.count; center++, at += 8) {
      const priced = weight * load<f64>(at) + doubleAt(prices, center);
      if (center >= width && priced >= load<f64>(ranked + bytes - 16)) continue;
      let rank = min(center, width - 1) * 16;
      for (; rank && load<f64>(ranked + rank - 16) > priced; rank -= 16) {
        store<f64>(ranked + rank, load<f64>(ranked + rank - 16));
        v128.store(pairs + rank, v128.load(pairs + rank - 16));
      }
      store<f64>(ranked + rank, priced);
      v128.store(pairs + rank, f64x2(load<f64>(at), <f64>center));
    }
    memory.copy(lines + index * bytes, pairs, bytes);
  }
}
