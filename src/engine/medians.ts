// Medians do not add up over shards as sums do. So groups are cut into blocks of columns and dealt out, and each shard
// borrows the rows that it lacks. A block is the same whoever gets it, so no median depends on the number of threads.
import type { MedianRequest } from "./cpu/median-blocks.js";
import type { Dataset } from "./dataset.js";

export interface MedianGroup {
  /** Ascending, and at least one. */
  readonly positions: Int32Array;
  /** One for each position, in place of the data's own. Give them to all groups or to none. */
  readonly weights?: Float64Array | undefined;
  /** Holds a guess, such as the last medians, and takes the new ones. */
  readonly center: Float64Array;
}

interface Block {
  readonly group: MedianGroup;
  /** The part of the group's centre, which begins at column `first`. */
  readonly medians: Float64Array;
  readonly first: number;
}

/** The values in a block that stays in the cache, and the most that a shard is dealt at a time. */
const BLOCK_VALUES = 2 ** 16;
const ROUND_VALUES = 2 ** 21;
/** A narrower block would use only part of each cache line that it reads. */
const LEAST_WIDTH = 16;

const sizeOf = ({ group, medians }: Block): number => group.positions.length * medians.length;

function blocksOf(group: MedianGroup): Block[] {
  const { positions, center } = group;
  const most = Math.max(BLOCK_VALUES / positions.length, Math.min(LEAST_WIDTH, ROUND_VALUES / positions.length));
  const width = Math.ceil(center.length / Math.ceil(center.length / Math.ceil(most)));
  const blocks: Block[] = [];
  for (let first = 0; first < center.length; first += width) {
    blocks.push({ group, medians: center.subarray(first, first + width), first });
  }
  return blocks;
}

/** Runs of blocks of about equal size, as many for each shard. */
function dealOut(blocks: readonly Block[], shards: number): Block[][] {
  const total = blocks.reduce((values, block) => values + sizeOf(block), 0);
  const hands = Array.from({ length: shards * Math.ceil(total / shards / ROUND_VALUES) }, (): Block[] => []);
  let dealt = 0;
  for (const block of blocks) {
    hands[Math.floor(((dealt + sizeOf(block) / 2) / total) * hands.length)].push(block);
    dealt += sizeOf(block);
  }
  return hands;
}

function requestFor(data: Dataset, blocks: readonly Block[]): MedianRequest {
  const shapes = new Int32Array(3 * blocks.length);
  const rows = new Int32Array(blocks.reduce((count, { group }) => count + group.positions.length, 0));
  const weights = blocks[0]?.group.weights || data.weights ? new Float64Array(rows.length) : undefined;
  const guesses = new Float64Array(blocks.reduce((count, { medians }) => count + medians.length, 0));
  for (let index = 0, row = 0, col = 0; index < blocks.length; index++) {
    const { group, medians, first } = blocks[index];
    shapes.set([group.positions.length, first, medians.length], 3 * index);
    rows.set(group.positions, row);
    if (group.weights) weights?.set(group.weights, row);
    guesses.set(medians, col);
    row += group.positions.length;
    col += medians.length;
  }
  const shared = blocks[0]?.group.weights ? undefined : data.weights;
  for (let at = 0; weights && shared && at < rows.length; at++) weights[at] = shared[rows[at]];
  for (let at = 0; data.rows && at < rows.length; at++) rows[at] = data.rows[rows[at]];
  return { shapes, rows, weights, guesses };
}

/** Each group's weighted median in each column, or the midpoint where exactly half the weight lies on each side. */
export async function findMedians(data: Dataset, groups: readonly MedianGroup[]): Promise<void> {
  const { engine } = data;
  const ranges = engine.shardPlans.map(({ start, end }) => ({ start, end }));
  const hands = dealOut(groups.flatMap(blocksOf), ranges.length);
  while (hands.length > 0) {
    const round = hands.splice(0, ranges.length);
    const requests = round.map((blocks) => requestFor(data, blocks));
    const loans = await engine.onShards(async (shard, lender) => {
      const wanted = requests.map(({ shapes, rows }, index) => (index === lender ? undefined : { shapes, rows }));
      return ranges.length > 1 ? shard.call("lendRows", wanted, ranges[lender]) : [];
    });
    await engine.onShards(async (shard, index) => {
      const borrowed = loans.map((lent) => lent[index]);
      const found = await shard.call("medians", borrowed, requests[index], ranges);
      let at = 0;
      for (const { medians } of round[index]) {
        medians.set(found.subarray(at, at + medians.length));
        at += medians.length;
      }
    });
  }
}
