// Sorts the changes of label by cluster, with a counting sort. A move is a row's entry to a cluster, or its exit from one,
// written as its position times 2, plus 1 for an exit. A cluster's moves stay in order of position.
import { indexAt, listFalse, MAX_SLICE_ROWS } from "./common";
import { centers, labelling } from "./state";

@unmanaged
class Moves {
  /** Each row's earlier label, or −1 for none, from the position `start` on. */
  previous: usize;
  start: usize;
  /** For each cluster: how many moves it has, then where its next goes in `sorted`, and so at last where they end. */
  ends: usize;
  /** Null while the moves are only counted. */
  sorted: usize;
  count: usize;
  /** The clusters that have any moves, ascending. */
  clusters: usize;
}

export const moves = changetype<Moves>(memory.data(offsetof<Moves>()));

/** The positions of a slice whose label changed. */
const CHANGED = memory.data(<i32>MAX_SLICE_ROWS * 4 + 16, 16);

function place(move: usize, cluster: usize, ends: usize, sorted: usize): void {
  const index = indexAt(ends, cluster);
  store<u32>(ends + cluster * 4, index + 1);
  if (sorted) store<u32>(sorted + index * 4, move);
}

/** Counts or sorts the moves of the positions start to end, and returns how many rows changed label. */
export function placeMoves(start: usize, end: usize): usize {
  const earlier = moves.previous - moves.start * 4;
  const now = labelling.labels;
  let count: usize = 0;
  for (let first = start; first < end; first += 4) {
    const same = i32x4.eq(v128.load(earlier + first * 4), v128.load(now + first * 4));
    count = inline.always(listFalse(same, first, end, CHANGED, count));
  }
  for (let index: usize = 0, ends = moves.ends, sorted = moves.sorted; index < count; index++) {
    const position = indexAt(CHANGED, index);
    const from = load<i32>(earlier + position * 4);
    if (from >= 0) inline.always(place(position * 2 + 1, from, ends, sorted));
    inline.always(place(position * 2, indexAt(now, position), ends, sorted));
  }
  return count;
}

/** Turns the counts into places, lists the clusters that have moves, and returns how many of them there are. */
export function listMovedClusters(): usize {
  let found: usize = 0;
  let total: usize = 0;
  for (let cluster: usize = 0, ends = moves.ends; cluster < centers.count; cluster++) {
    const count = indexAt(ends, cluster);
    store<u32>(ends + cluster * 4, total);
    store<u32>(moves.clusters + found * 4, cluster);
    found += <usize>(count > 0);
    total += count;
  }
  moves.count = total;
  return found;
}

/** Makes the rows of the clusters whose byte in `wanted` is set look new, so that they are all added again. */
export function forgetClusters(start: usize, end: usize, wanted: usize): void {
  for (let at = moves.previous + (start - moves.start) * 4, last = at + (end - start) * 4; at < last; at += 4) {
    if (load<u8>(wanted + load<u32>(at))) store<i32>(at, -1);
  }
}
