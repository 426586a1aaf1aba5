// With a few rows in each cluster, a row pulls its own centre so close that nearly any clustering stops Lloyd's
// iterations. Hartigan's method (1975; for Bregman divergences, Telgarsky and Vattani 2010) moves one row at a time, by
// what the move does to the cost once both centres have followed. This restarts it for some milliseconds' worth of work.

import { sum } from "../../core/matrix.js";
import type { Sliced } from "../../core/pacing.js";
import type { Random } from "../../core/random.js";
import type { Dataset } from "../../engine/dataset.js";
import type { Clustering } from "../lloyd.js";
import { membersByLabel } from "../members.js";
import { type Found, type Group, type GroupMaker, groupMaker } from "./groups.js";

/** Work is counted in values read. Trying a row in a cluster takes as long as reading this many besides. */
const OVERHEAD = 8;
/** The most work in a pass over the rows, for data to count as small. */
const SMALL_PASS = 1e5;
const BUDGET = 4e5;
const RESTARTS = 30;
/** Every second restart is of this many clusters only, which keeps what is right about the others. */
const FEW_CLUSTERS = 3;
/** Rounding could otherwise move a row to and fro. */
const LEAST_GAIN = 1e-9;
const MOST_PASSES = 20;

function passWork({ count, cols, divergence }: Dataset, k: number): number {
  // A median is found afresh from all of its rows, and logarithms are slow.
  const perRow = divergence.centerRule === "median" ? 4 * (count + k) : divergence.isQuadratic ? k : 4 * k;
  return count * perRow * (cols + OVERHEAD);
}

export function suitsHartigan(data: Dataset, k: number): boolean {
  return passWork(data, k) <= SMALL_PASS;
}

function shuffled<Item>(items: readonly Item[], random: Random): Item[] {
  const order = [...items];
  for (let last = order.length - 1; last > 0; last--) {
    const pick = Math.floor(random() * (last + 1));
    [order[last], order[pick]] = [order[pick], order[last]];
  }
  return order;
}

/** The group to whose cost a row adds least, or −1 if it adds `limit` or more to all. */
function cheapest(groups: readonly Group[], row: number, limit: number, except = -1): number {
  let best = -1;
  for (let label = 0; label < groups.length; label++) {
    const cost = label === except ? Infinity : groups[label].costOfAdding(row);
    if (!(cost < limit)) continue;
    best = label;
    limit = cost;
  }
  return best;
}

/** Offers each row a move, and says whether any took it. */
function moveRows(groups: Group[], groupOf: GroupMaker): boolean {
  let moved = false;
  for (let from = 0; from < groups.length; from++) {
    for (const row of groups[from].members) {
      const own = groups[from];
      const to = own.members.length > 1 ? cheapest(groups, row, own.gainOfRemoving(row) * (1 - LEAST_GAIN), from) : -1;
      if (to < 0) continue;
      groups[from] = groupOf(own.members.filter((member) => member !== row));
      groups[to] = groupOf([...groups[to].members, row]);
      moved = true;
    }
  }
  return moved;
}

/** Dissolves `count` random groups. Random rows of theirs found new ones, and the rest go where they add least. */
function restarted(from: readonly Group[], count: number, groupOf: GroupMaker, random: Random): Group[] {
  const kept = shuffled(from, random);
  const freed = kept.splice(0, count).flatMap(({ members }) => members);
  const rows = shuffled(freed, random);
  const groups = [...kept, ...rows.splice(0, from.length - kept.length).map((row) => groupOf([row]))];
  const joined = groups.map(({ members }) => [...members]);
  for (const row of rows) joined[Math.max(0, cheapest(groups, row, Infinity))].push(row);
  return joined.map(groupOf);
}

/** The best clusters that it finds, starting with the clusters of `start`. `effort` multiplies the budget. */
export function* hartiganSearch(data: Dataset, start: Clustering, random: Random, effort: number): Sliced<Found> {
  const k = start.centers.rows;
  const groupOf = groupMaker(data);
  let passes = (effort * BUDGET) / passWork(data, k);
  let groups = membersByLabel(start.labels, k).map((members) => groupOf([...members]));
  let best = { groups, cost: Infinity };
  for (let restarts = 0; ; restarts++) {
    for (let pass = 0; pass < MOST_PASSES && moveRows(groups, groupOf); pass++, passes--) yield;
    const cost = sum(groups.map((group) => group.cost()));
    if (cost < best.cost * (1 - LEAST_GAIN)) best = { groups, cost };
    // One pass found no move, and a restart takes another.
    passes -= 2;
    if (passes <= 0 || restarts === effort * RESTARTS) return best;
    groups = restarted(best.groups, restarts % 2 === 0 ? k : FEW_CLUSTERS, groupOf, random);
  }
}
