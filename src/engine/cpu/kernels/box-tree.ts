// A k-d tree over rows of up to four columns, where a packed row is one vector. filter.ts walks it.
import { HUGE, indexAt, leastLane, rowAt, singleAt } from "./common";
import { packRow } from "./rows";
import { labelling, packing, pruning, Storage, stored } from "./state";

// A node holds the low and high corners of its rows' box, and then these fields. Its first child follows it.
export const POSITIONS = 32;
export const COUNT = 36;
/** 0 in a leaf. */
export const SECOND_CHILD = 40;
/** The centre that was last given the whole box, or −1. */
export const OWNER = 44;
export const NODE_BYTES: usize = 48;

/** A split leaves at least an eighth of this on each side, which ../box-trees.ts relies on to size the tree. */
export const LEAF_ROWS: usize = 96;
const SAMPLE_ROWS: usize = 16;

/** As `packRow` does, for a list of positions and with no call for each. */
export function packNarrow(positions: usize, count: usize, out: usize): void {
  const used = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(<i32>stored.cols));
  const start = stored.values;
  const step = stored.cols * 4;
  const rows = labelling.subset;
  const end = positions + count * 4;
  if (stored.inverseNorms || (stored.storage !== Storage.single && stored.storage !== Storage.double)) {
    for (let at = positions; at < end; at += 4, out += 16) packRow(rowAt(load<u32>(at)), out);
  } else if (stored.storage === Storage.single) {
    const factor = f32x4.splat(<f32>packing.scale);
    for (let at = positions, origin = v128.load(packing.singleAnchor); at < end; at += 4, out += 16) {
      const x = start + (rows ? indexAt(rows, load<u32>(at)) : load<u32>(at)) * step;
      v128.store(out, v128.and(used, f32x4.mul(f32x4.sub(v128.load(x), origin), factor)));
    }
  } else {
    for (
      let at = positions, origin = packing.anchor, factor = f64x2.splat(packing.scale);
      at < end;
      at += 4, out += 16
    ) {
      const x = start + (rows ? indexAt(rows, load<u32>(at)) : load<u32>(at)) * step * 2;
      const low = f32x4.demote_f64x2_zero(f64x2.mul(f64x2.sub(v128.load(x), v128.load(origin)), factor));
      const high = f32x4.demote_f64x2_zero(f64x2.mul(f64x2.sub(v128.load(x, 16), v128.load(origin, 16)), factor));
      v128.store(out, v128.and(used, v128.shuffle<f64>(low, high, 0, 2)));
    }
  }
}

/** Stores the box of every `step`th listed point, and returns their sum. */
function enclose(node: usize, points: usize, positions: usize, count: usize, step: usize): v128 {
  let low = f32x4.splat(HUGE);
  let high = f32x4.neg(low);
  let sum = f32x4.splat(0);
  for (let index: usize = 0; index < count; index++) {
    const point = v128.load(points + indexAt(positions, index * step) * 16);
    low = f32x4.pmin(low, point);
    high = f32x4.pmax(high, point);
    sum = f32x4.add(sum, point);
  }
  v128.store(node, low);
  v128.store(node, high, 16);
  return sum;
}

/** Moves to the front the positions below a sample's mean in its widest column, and returns how many those are. */
function split(node: usize, points: usize, positions: usize, count: usize): usize {
  const sum = enclose(node, points, positions, SAMPLE_ROWS, count / SAMPLE_ROWS);
  const spans = f32x4.sub(v128.load(node), v128.load(node, 16));
  const col = <usize>ctz(i32x4.bitmask(f32x4.eq(spans, leastLane(spans))));
  v128.store(node, sum);
  const pivot = singleAt(node, col) / <f32>SAMPLE_ROWS;
  let front = positions;
  for (let at = positions, column = points + col * 4; at < positions + count * 4; at += 4) {
    const position = load<u32>(at);
    store<u32>(at, load<u32>(front));
    store<u32>(front, position);
    front += <usize>(load<f32>(column + position * 16) < pivot) * 4;
  }
  return (front - positions) / 4;
}

/** Writes the subtree of the listed positions from `node` on, and returns where it ends. */
function grow(node: usize, points: usize, positions: usize, count: usize): usize {
  store<u32>(node, positions, POSITIONS);
  store<u32>(node, count, COUNT);
  store<u32>(node, 0, SECOND_CHILD);
  store<i32>(node, -1, OWNER);
  const first = node + NODE_BYTES;
  if (count <= LEAF_ROWS) {
    enclose(node, points, positions, count, 1);
    return first;
  }
  let below = split(node, points, positions, count);
  // Boxes are measured from their rows, so any division is sound. A lopsided one would only make the tree deep.
  if (min(below, count - below) < max(LEAF_ROWS / 8, count / 64)) below = count / 2;
  const second = grow(first, points, positions, below);
  const end = grow(second, points, positions + below * 4, count - below);
  store<u32>(node, second, SECOND_CHILD);
  v128.store(node, f32x4.pmin(v128.load(first), v128.load(second)));
  v128.store(node, f32x4.pmax(v128.load(first, 16), v128.load(second, 16)), 16);
  return end;
}

/** Builds the tree of `count` positions from `start` on, and returns where it ends. `points` has 16 bytes for each. */
export function plantTree(root: usize, start: usize, count: usize, points: usize): usize {
  const positions = pruning.treePositions + start * 4;
  for (let index: usize = 0; index < count; index++) store<u32>(positions + index * 4, start + index);
  packNarrow(positions, count, points);
  const end = grow(root, points - start * 16, positions, count);
  if (pruning.treePoints) packNarrow(positions, count, points);
  return end;
}
