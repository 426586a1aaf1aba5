// Adds up the sorted moves of moves.ts a cluster at a time, so that its centre and its record stay in the cache however many
// clusters there are. The order is that of ../../pairwise-sum.ts: each part has a record of its own, and these are joined
// up the tree, on a stack that starts at the cluster's record and borrows those after it.
import { indexAt, rowAt } from "./common";
import { costOf, openRow } from "./cost";
import { moves } from "./moves";
import { addRow, moveTotals, TALLY_HEADER } from "./records";
import { FETCHED_ROWS, fetchRow } from "./rows";
import { labelling } from "./state";

/** The most records that a stack borrows. */
export const SPARE_RECORDS: usize = 4;

@unmanaged
class Tally {
  /** The position at which each part ends. The parts make a whole subtree. */
  partEnds: usize;
  /** A record of `width` doubles for each cluster that has moves, and the spare ones. */
  records: usize;
  width: usize;
}

export const tally = changetype<Tally>(memory.data(offsetof<Tally>()));

/** For each borrowed record, its part XOR the part before it. The less that is, the sooner they meet in the tree. */
const GAPS = memory.data(<i32>SPARE_RECORDS * 4 + 4, 4);

// How far the work has got, from one call to the next.
let clustersOpened: usize = 0;
let cluster: usize = 0;
let clusterEnd: usize = 0;
let part: usize = 0;
let partEnd: usize = 0;
let record: usize = 0;
let borrowed: usize = 0;
/** The records from here on hold whatever was there before. Those that were borrowed are left empty. */
let uncleared: usize = 0;

/** Joins the records on top of the stack that are nearer in the tree than `gap`. */
function joinWithin(gap: usize): void {
  for (const width = tally.width; borrowed > 0 && indexAt(GAPS, borrowed) < gap; borrowed--, record -= width * 8) {
    inline.always(moveTotals(record - width * 8, record, width));
  }
}

/** Starts a record for the moves of the cluster and the part to which this one belongs. */
function openRecord(index: usize, position: usize): void {
  const opensCluster = index === clusterEnd;
  const before = part;
  if (opensCluster) part = 0;
  while (position >= indexAt(tally.partEnds, part)) part++;
  partEnd = indexAt(tally.partEnds, part);
  joinWithin(opensCluster ? usize.MAX_VALUE : part ^ before);
  if (opensCluster) {
    cluster = indexAt(moves.clusters, clustersOpened++);
    clusterEnd = indexAt(moves.ends, cluster);
  } else store<u32>(GAPS + ++borrowed * 4, part ^ before);

  const bytes = tally.width * 8;
  record += bytes;
  if (record < uncleared) return;
  uncleared = record + bytes;
  for (let at = record; at < uncleared; at += 16) v128.store(at, f64x2.splat(0));
}

/** Adds the sorted moves start to end. The calls must run through all of them, in order. */
export function tallyMoves(start: usize, end: usize): void {
  if (start === 0) {
    clustersOpened = clusterEnd = borrowed = 0;
    uncleared = tally.records;
    record = uncleared - tally.width * 8;
  }
  const sorted = moves.sorted;
  const withSums = tally.width > TALLY_HEADER;
  for (let first = start; first < end; first += FETCHED_ROWS) {
    const last = min(end, first + FETCHED_ROWS);
    for (let index = first; index < last; index++) fetchRow(rowAt(indexAt(sorted, index) >> 1));
    for (let index = first; index < last; index++) {
      const move = indexAt(sorted, index);
      const position = move >> 1;
      if (index === clusterEnd || position >= partEnd) openRecord(index, position);
      addRow(rowAt(position), <f64>(1 - 2 * <i32>(move & 1)), cluster, record, withSums);
    }
  }
  if (end === moves.count) joinWithin(usize.MAX_VALUE);
}

/** Writes each row's divergence from its own centre. */
export function measureRows(start: usize, end: usize, out: usize): void {
  for (let position = start; position < end; position++) {
    store<f64>(out + (position - start) * 8, costOf(openRow(rowAt(position)), indexAt(labelling.labels, position)));
  }
}
