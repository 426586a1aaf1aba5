// The filtering algorithm (Kanungo et al. 2002), for any divergence. On the way down a box tree, a centre is dropped
// once another beats it everywhere in the box. A box with one centre left is labelled whole, if its owner has changed.
//
// The gap between two scores is a sum over columns, and each term is monotone in its column, under L1 too. So the least
// gap in a box takes one end or the other of each side. Packing is monotone as well, so the ends are those of true rows,
// and the contract's margins cover them at the norm of the box's far corner.
import { COUNT, LEAF_ROWS, NODE_BYTES, OWNER, POSITIONS, packNarrow, SECOND_CHILD } from "./box-tree";
import { Absolute, accumulate, HUGE, indexAt, Product, singleAt, sumLanes, term } from "./common";
import { countPairs, listAllSlots, lowerBound } from "./screen-row";
import { centers, Formula, labelling, pruning, scores, stored } from "./state";

const LEAF = memory.data(<i32>LEAF_ROWS * 16, 16);

function vectorOf(center: usize): v128 {
  return v128.load(scores.vectors + center * 16);
}

/** The most that the contract's `upper` exceeds its `lower` in a box. */
function marginOf<Kernel>(center: usize, node: usize, norm: f32): f32 {
  const vector = vectorOf(center);
  const sum = sumLanes(f32x4.pmax(term<Kernel>(v128.load(node), vector), term<Kernel>(v128.load(node, 16), vector)));
  return (
    singleAt(scores.widths, center) + 2 * norm * singleAt(scores.spreads, center) + scores.relative * abs<f32>(sum)
  );
}

/** Of the first `count` candidates, the one that is best in the middle of the box. */
function favourite<Kernel>(node: usize, count: usize): usize {
  const middle = f32x4.mul(f32x4.add(v128.load(node), v128.load(node, 16)), f32x4.splat(0.5));
  let best = f32x4.splat(Infinity);
  let winner = i32x4.splat(0);
  for (let at = scores.candidates, end = at + count * 4; at < end; at += 4) {
    const center = load<u32>(at);
    const score = f32x4.splat(sumLanes(term<Kernel>(middle, vectorOf(center))) + singleAt(scores.floors, center));
    winner = v128.bitselect(v128.load32_splat(at), winner, f32x4.lt(score, best));
    best = f32x4.pmin(best, score);
  }
  return i32x4.extract_lane(winner, 0);
}

/** Moves to the front the candidates that the favourite does not beat all over the box, and returns how many. */
function sift<Kernel>(node: usize, count: usize, norm: f32): usize {
  const own = favourite<Kernel>(node, count);
  const low = v128.load(node);
  const high = v128.load(node, 16);
  const ownLow = term<Kernel>(low, vectorOf(own));
  const ownHigh = term<Kernel>(high, vectorOf(own));
  const ceiling = lowerBound(own, 0, norm) + marginOf<Kernel>(own, node, norm);
  let front = scores.candidates;
  for (let at = front, end = at + count * 4; at < end; at += 4) {
    const center = load<u32>(at);
    const atLow = f32x4.sub(term<Kernel>(low, vectorOf(center)), ownLow);
    const atHigh = f32x4.sub(term<Kernel>(high, vectorOf(center)), ownHigh);
    store<u32>(at, load<u32>(front));
    store<u32>(front, center);
    front += <usize>(inline.always(lowerBound(center, sumLanes(f32x4.pmin(atLow, atHigh)), norm)) <= ceiling) * 4;
  }
  return (front - scores.candidates) / 4;
}

/** Screens a leaf's rows, four to a vector, against its candidates. */
function screenLeaf<Kernel>(node: usize, count: usize, norm: f32): void {
  const positions = load<u32>(node, POSITIONS);
  const rows = load<u32>(node, COUNT);
  const table = scores.blockLowers;
  let margin: f32 = 0;
  for (let index: usize = 0; index < count; index++) {
    const center = indexAt(scores.candidates, index);
    v128.store(table + index * 32, vectorOf(center));
    store<f32>(table + index * 32, lowerBound(center, 0, norm), 16);
    store<u32>(table + index * 32, center, 20);
    margin = max(margin, marginOf<Kernel>(center, node, norm));
  }
  const points = pruning.treePoints ? pruning.treePoints + (positions - pruning.treePositions) * 4 : LEAF;
  if (!pruning.treePoints) packNarrow(positions, rows, LEAF);
  for (let first: usize = 0; first < rows; first += 4) {
    const x = points + first * 16;
    const lowAb = v128.shuffle<f32>(v128.load(x), v128.load(x, 16), 0, 4, 1, 5);
    const lowCd = v128.shuffle<f32>(v128.load(x, 32), v128.load(x, 48), 0, 4, 1, 5);
    const highAb = v128.shuffle<f32>(v128.load(x), v128.load(x, 16), 2, 6, 3, 7);
    const highCd = v128.shuffle<f32>(v128.load(x, 32), v128.load(x, 48), 2, 6, 3, 7);
    const col0 = v128.shuffle<f64>(lowAb, lowCd, 0, 2);
    const col1 = v128.shuffle<f64>(lowAb, lowCd, 1, 3);
    const col2 = v128.shuffle<f64>(highAb, highCd, 0, 2);
    const col3 = v128.shuffle<f64>(highAb, highCd, 1, 3);
    let best = f32x4.splat(HUGE);
    let second = best;
    let winners = best;
    let entry = table;
    do {
      let sums = accumulate<Kernel>(col1, v128.load32_splat(entry, 4), term<Kernel>(col0, v128.load32_splat(entry)));
      sums = accumulate<Kernel>(col2, v128.load32_splat(entry, 8), sums);
      sums = accumulate<Kernel>(col3, v128.load32_splat(entry, 12), sums);
      const lowers = f32x4.add(sums, v128.load32_splat(entry, 16));
      winners = v128.bitselect(v128.load32_splat(entry, 20), winners, f32x4.lt(lowers, best));
      second = f32x4.pmin(second, f32x4.pmax(best, lowers));
      best = f32x4.pmin(best, lowers);
      entry += 32;
    } while (entry < table + count * 32);
    v128.store(LEAF + first * 4, v128.or(winners, f32x4.le(second, f32x4.add(best, f32x4.splat(margin)))));
  }
  for (let index: usize = 0, out = pruning.proposals; index < rows; index++) {
    store<u16>(out + indexAt(positions, index) * 2, indexAt(LEAF, index));
  }
  countPairs(rows * count);
}

function giveBox(node: usize, center: i32): void {
  for (
    let at = load<u32>(node, POSITIONS), end = at + load<u32>(node, COUNT) * 4, out = pruning.proposals;
    at < end;
    at += 4
  ) {
    store<u16>(out + load<u32>(at) * 2, center);
  }
}

function filter<Kernel>(node: usize, count: usize): void {
  const far = f32x4.pmax(f32x4.abs(v128.load(node)), f32x4.abs(v128.load(node, 16)));
  const norm = sqrt<f32>(sumLanes(f32x4.mul(far, far)));
  const kept = sift<Kernel>(node, count, norm);
  const second = load<u32>(node, SECOND_CHILD);
  const earlier = load<i32>(node, OWNER);
  const owner = kept === 1 ? load<i32>(scores.candidates) : -1;
  store<i32>(node, owner, OWNER);
  if (owner >= 0) {
    if (owner !== earlier) giveBox(node, owner);
  } else if (!second) {
    screenLeaf<Kernel>(node, kept, norm);
  } else {
    if (earlier >= 0) {
      store<i32>(node + NODE_BYTES, earlier, OWNER);
      store<i32>(second, earlier, OWNER);
    }
    filter<Kernel>(node + NODE_BYTES, kept);
    filter<Kernel>(second, kept);
  }
}

/** Brings the proposals of a tree's rows up to date: a label, or −1 where f32 cannot decide. A slot is its centre. */
export function filterTree(root: usize): void {
  listAllSlots();
  if (stored.formula === Formula.absolute) filter<Absolute>(root, centers.count);
  else filter<Product>(root, centers.count);
}

/** Makes the proposals labels, writes the undecided positions to `queue`, and returns how many those are. */
export function takeProposals(start: usize, end: usize, queue: usize): usize {
  let count: usize = 0;
  for (let position = start, from = pruning.proposals, to = labelling.labels; position < end; ) {
    const quad = v128.load16x4_s(from + position * 2);
    if (position + 4 <= end && !i32x4.bitmask(quad)) {
      v128.store(to + position * 4, quad);
      position += 4;
      continue;
    }
    v128.store32_lane(to + position * 4, quad, 0);
    store<u32>(queue + count * 4, position++);
    count += i32x4.bitmask(quad) & 1;
  }
  return count;
}
