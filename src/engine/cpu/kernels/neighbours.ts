// With up to four columns, a cluster has only a few neighbours (Phillips 2002).
//
// Where the centres stand now, a row's gap to centre j is at least offset · (1 − radius / range), with range =
// offset / rate. The centres of least range are the cluster's neighbours. A row whose radius is within the range of all
// the others need meet only the neighbours, and only their drift can wear its bound down.
import { greatest, HUGE, least, singleAt } from "./common";
import { floors, nearSlots, neighbourTable, slotCount, spreads, vectors, widths } from "./state";

/** A quad of neighbours is six vectors: the four columns, then floors and slots. */
export const QUAD_BYTES: usize = 96;

/** A record starts with the greatest spread and width among the neighbours, and their least floor, negated. Quads follow. */
export function recordBytes(): usize {
  return 16 + (nearSlots / 4) * QUAD_BYTES;
}

function storeNeighbour(record: usize, rank: usize, slot: usize): void {
  const out = record + 16 + (rank / 4) * QUAD_BYTES + (rank % 4) * 4;
  for (let col: usize = 0; col < 4; col++) store<f32>(out + col * 16, singleAt(vectors, slot * 4 + col));
  store<f32>(out, singleAt(floors, slot), 64);
  store<u32>(out, slot, 80);
  const margins = f32x4(singleAt(spreads, slot), singleAt(widths, slot), -singleAt(floors, slot), 0);
  v128.store(record, rank ? f32x4.pmax(v128.load(record), margins) : margins);
}

/** The slot with the greatest closing rate, 1 / range, of those not yet taken. */
function closest(closings: usize): usize {
  let best = f32x4.splat(-1);
  for (let at: usize = 0; at < slotCount * 4; at += 16) best = f32x4.pmax(best, v128.load(closings + at));
  const wanted = f32x4.splat(greatest(best));
  let slot: usize = 0;
  while (!v128.any_true(f32x4.eq(v128.load(closings + slot * 4), wanted))) slot += 4;
  return slot + <usize>ctz(i32x4.bitmask(f32x4.eq(v128.load(closings + slot * 4), wanted)));
}

/** Stores an offset and a rate that bound the gaps to all the centres not yet taken. They hold while positive. */
function storeStanding(offsets: usize, closings: usize, out: usize): void {
  let offset = f32x4.splat(HUGE);
  let closing = f32x4.splat(0);
  for (let at: usize = 0; at < slotCount * 4; at += 16) {
    offset = f32x4.pmin(offset, v128.load(offsets + at));
    closing = f32x4.pmax(closing, v128.load(closings + at));
  }
  const clear = least(offset) > 0;
  store<f32>(out, clear ? least(offset) : 0);
  store<f32>(out, clear ? least(offset) * greatest(closing) : 0, 16);
}

/** Fills a centre's record, and its line: the drift of its neighbours, the standing of the rest, and that of all. */
export function chooseNeighbours(center: usize, moves: usize, standings: usize, line: usize): void {
  const closings = standings + slotCount * 4;
  for (let at: usize = 0; at < slotCount * 4; at += 16) {
    const offset = v128.load(standings + at);
    const closing = f32x4.div(v128.load(closings + at), offset);
    v128.store(closings + at, v128.bitselect(closing, f32x4.splat(HUGE), f32x4.gt(offset, f32x4.splat(0))));
  }
  storeStanding(standings, closings, line + 8);

  let offset = HUGE;
  let rate: f32 = 0;
  for (let rank: usize = 0; rank < nearSlots; rank++) {
    const slot = rank ? closest(closings) : center;
    storeNeighbour(neighbourTable + center * recordBytes(), rank, slot);
    offset = min(offset, singleAt(moves, slot));
    rate = max(rate, singleAt(moves, slotCount + slot));
    store<f32>(standings + slot * 4, HUGE);
    store<f32>(closings + slot * 4, -1);
  }
  store<f32>(line, offset);
  store<f32>(line, rate, 16);
  storeStanding(standings, closings, line + 4);
}
