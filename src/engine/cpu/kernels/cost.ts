// A row's divergence from a centre to f64 accuracy, by routes that are quicker than the direct formula.
import { doubleAt, indexAt } from "./common";
import { CANCELLED, distanceTo, Entropy, Squared, sumTerms, term } from "./distance";
import { decodeRow, inverseNorm, openDense } from "./rows";
import { centers, Formula, packing, stored } from "./state";
import { clearDecodedRow } from "./supports";

/** D(0, c), corrected for each stored entry. */
function sparseCost(row: usize, center: usize): f64 {
  const c = centers.points + center * stored.cols * 8;
  const factor = inverseNorm(row);
  const fromZero = doubleAt(centers.zeroDistances, center);
  let cost = fromZero;
  for (let entry = indexAt(stored.rowStarts, row), end = indexAt(stored.rowStarts, row + 1); entry < end; entry++) {
    const x = doubleAt(stored.values, entry) * factor;
    const value = doubleAt(c, indexAt(stored.columnIndices, entry));
    if (stored.formula === Formula.squared) cost += x * (x - 2 * value);
    else if (stored.formula === Formula.cosine) cost -= x * value;
    else if (stored.formula === Formula.kl) {
      const pair = term<Entropy>(f64x2(x, 0), f64x2.splat(value));
      cost += f64x2.extract_lane(pair, 0) - f64x2.extract_lane(pair, 1);
    } else unreachable();
  }
  return cost > fromZero * CANCELLED ? cost : distanceTo(decodeRow(row), center, true);
}

let openedRow: usize = 0;

/** What `costOf` needs of a row. Only one row is open at a time. */
export function openRow(row: usize): usize {
  openedRow = row;
  return stored.skipsZeros ? row : inline.always(openDense(row));
}

/** D(x, reference). `opened` is what `openRow` gave for this row, or −1 if it has not been opened. */
export function referenceDistance(row: usize, opened: usize): f64 {
  const cached = stored.referenceDistances + row * 8;
  if (Number.isNaN(load<f64>(cached))) {
    store<f64>(
      cached,
      stored.skipsZeros
        ? sparseCost(row, centers.count)
        : distanceTo(opened === -1 ? decodeRow(row) : opened, centers.count, false),
    );
  }
  return load<f64>(cached);
}

/** Row term + bias + sum, in f64. It takes logarithms once for each row, where the direct formula would every time. */
function affineCost(x: usize, center: usize): f64 {
  const bytes = stored.cols * 8;
  const slope = centers.exactSlopes + center * bytes;
  let even = f64x2.splat(0);
  let odd = even;
  let at: usize = 0;
  for (const origin = packing.anchor; at + 32 <= bytes; at += 32) {
    even = f64x2.add(even, f64x2.mul(f64x2.sub(v128.load(x + at), v128.load(origin + at)), v128.load(slope + at)));
    odd = f64x2.add(
      odd,
      f64x2.mul(f64x2.sub(v128.load(x + at, 16), v128.load(origin + at, 16)), v128.load(slope + at, 16)),
    );
  }
  const pair = f64x2.add(even, odd);
  let cost =
    referenceDistance(openedRow, x) +
    doubleAt(centers.exactBiases, center) +
    f64x2.extract_lane(pair, 0) +
    f64x2.extract_lane(pair, 1);
  for (; at < bytes; at += 8) cost += (load<f64>(x + at) - load<f64>(packing.anchor + at)) * load<f64>(slope + at);
  // The one negative term is −D(anchor, reference), inside the bias.
  return cost > centers.anchorDistance * (16 * CANCELLED) ? cost : distanceTo(x, center, false);
}

/** D(x, centre) to f64 accuracy by the quickest route, which is the same on every backend. */
export function costOf(opened: usize, center: usize): f64 {
  if (stored.skipsZeros) return sparseCost(opened, center);
  // With few columns a call costs more than the sum, so the commonest case makes none.
  const c = centers.points + center * stored.cols * 8;
  if (stored.formula === Formula.squared) return inline.always(sumTerms<Squared>(opened, c, false));
  return centers.exactSlopes ? affineCost(opened, center) : distanceTo(opened, center, false);
}

/** Fills `zeroDistances`. */
export function measureFromZero(): void {
  clearDecodedRow();
  for (let center: usize = 0; center <= centers.count; center++) {
    store<f64>(centers.zeroDistances + center * 8, distanceTo(stored.decoded, center, false));
  }
}

/** 2^−50 */
const TERM_ERROR: f64 = 1.0 / 1125899906842624;

/**
 * Whether the direct formula prefers `rival` to `holder` for a sparse row. That formula visits every column in which a
 * centre is not 0, so it is left for when the costs are too close. A cost is made of three sums, and the formula of one,
 * each of which errs by at most the allowance of ../../error-bound.ts and η · D.
 */
export function prefersSparse(row: usize, rival: usize, holder: usize): bool {
  let offered = sparseCost(row, rival);
  let held = sparseCost(row, holder);
  const allowances = doubleAt(centers.noises, rival) + doubleAt(centers.noises, holder);
  if (!(abs(offered - held) > 4 * (allowances + <f64>(stored.cols + 16) * TERM_ERROR * (offered + held)))) {
    const x = decodeRow(row);
    offered = distanceTo(x, rival, true);
    held = distanceTo(x, holder, true);
  }
  return offered < held || (offered === held && rival < holder);
}
