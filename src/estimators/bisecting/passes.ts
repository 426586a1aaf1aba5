// Bisecting k-means on rows that are in parts. A sample gives each split its start, and Lloyd's iterations on all the
// leaf's rows finish it. The leaves of a level share each pass, in which the rows descend the tree to find their leaf.

import { type Matrix, matrixFromRows, range, rowOf } from "../../core/matrix.js";
import type { Random } from "../../core/random.js";
import type { Input } from "../../data/input.js";
import { checksumOf } from "../../data/row-hashes.js";
import type { Dataset } from "../../engine/dataset.js";
import { withNearest } from "../../engine/partition.js";
import { inLockstep } from "../../fitting/batches/lockstep.js";
import { type LloydOutcome, lloydInPasses, type Parts, type PassClustering } from "../../fitting/batches/passes.js";
import { type ChunkRows, type Step, withChunkRows } from "../../fitting/batches/step.js";
import { addSums, noSums, type Sums, type Sweep, sumRows } from "../../fitting/batches/sums.js";
import { reseeding } from "../../fitting/filling.js";
import { bestOf } from "../../fitting/iteration.js";
import { type LloydOptions, lloyd } from "../../fitting/lloyd.js";
import { seedCenters } from "../../fitting/seeding/index.js";
import type { Split } from "../../fitting/split-tree.js";
import { type BisectingSettings, type Branch, growHierarchy, type Hierarchy } from "./grow.js";
import { divide } from "./tree.js";

/** A split that has been made. The root is node 0, and fork i leads to nodes 2i + 1 and 2i + 2. */
interface Fork {
  readonly node: number;
  readonly centers: Matrix;
}

interface LeafSweep extends Sweep {
  readonly node: number;
}

interface Level {
  readonly forks: readonly Fork[];
  readonly sweeps: readonly LeafSweep[];
}

/** The positions at each leaf, by its node. */
async function descend(rows: Dataset, forks: readonly Fork[]): Promise<Int32Array[]> {
  const members = [range(0, rows.count)];
  for (const { node, centers } of forks) {
    members.push(...(await halvesOf(rows, members[node], centers)));
    members[node] = new Int32Array(0);
  }
  return members;
}

async function halvesOf(rows: Dataset, positions: Int32Array, centers: Matrix): Promise<Int32Array[]> {
  if (positions.length === 0) return [positions, positions];
  return withNearest(rows.subset(positions), centers, undefined, async (found) =>
    divide(positions, await found.labels()),
  );
}

async function sumLeaves(
  input: Input | undefined,
  { hashes, run }: ChunkRows,
  { forks, sweeps }: Level,
): Promise<Sums[]> {
  const all = sweeps.map(noSums);
  await withChunkRows(input, run, 2, async (rows) => {
    const members = await descend(rows, forks);
    for (const [index, sweep] of sweeps.entries()) {
      const positions = members[sweep.node];
      if (positions.length === 0) continue;
      const { sums, labels } = await sumRows(rows.subset(positions), sweep);
      const own = positions.map((position) => hashes[input?.kept?.[position] ?? position]);
      all[index] = { ...sums, labelChecksum: checksumOf(own, labels) };
    }
  });
  return all;
}

export const LEVEL_SUMS: Step<Level, Sums[]> = {
  name: "levelSums",
  async run(chunk, level) {
    const weighted = await sumLeaves(chunk.input, chunk, level);
    const weightless = await sumLeaves(chunk.input.weightless, chunk, level);
    return weighted.map((sums, index) => ({ ...sums, weightlessSizes: weightless[index].sizes }));
  },
  merge: (a, b) => a.map((sums, index) => addSums(sums, b[index])),
};

interface Leaf extends Branch {
  readonly node: number;
  /** Its rows of some weight, and all its rows. */
  readonly count: number;
  readonly size: number;
  /** Its positions in the sample. */
  readonly sampled: Int32Array;
}

function leafOf(found: LloydOutcome, cluster: number, node: number, sampled: Int32Array): Leaf {
  const { centers, weights, costs, sums, clusterSizes } = found;
  const totals = {
    weight: weights[cluster],
    cost: costs[cluster],
    count: sums.sizes[cluster],
    size: clusterSizes[cluster],
  };
  return { ...totals, center: rowOf(centers, cluster), node, sampled };
}

/** Where the sample cannot split a leaf, the second centre starts empty, and so moves to the leaf's farthest row. */
async function startOf(leaf: Leaf, sample: Dataset, settings: BisectingSettings, random: Random): Promise<Matrix> {
  const rows = sample.subset(leaf.sampled);
  const run = async (): ReturnType<typeof lloyd> =>
    lloyd(rows, await seedCenters(rows, settings, { k: 2, random }), reseeding(settings));
  const start = rows.count > 1 ? (await bestOf(settings.runs, run)).centers : undefined;
  return start?.rows === 2 ? start : matrixFromRows([leaf.center, leaf.center]);
}

/** Medians do not merge, so they stay the sample's. The passes then only count and measure the rows. */
export async function bisectParts(
  data: Parts,
  sample: Dataset,
  settings: BisectingSettings,
  random: Random,
): Promise<Hierarchy & PassClustering> {
  const { space } = data;
  const hasMedians = space.divergence.centerRule === "median";
  const onAllRows = (options: LloydOptions): LloydOptions => (hasMedians ? { ...options, maxIter: 0 } : options);
  const once = reseeding({ maxIter: 1, tol: 0 });
  const middle = await lloyd(sample, matrixFromRows([sample.point(0)]), once);
  const whole = await lloydInPasses(data, middle.centers, onAllRows(once));
  const forks: Fork[] = [];

  const split = async (leaves: readonly Leaf[]): Promise<(Split<Leaf> | undefined)[]> => {
    const tasks = [];
    for (const leaf of leaves) {
      const start = await startOf(leaf, sample, settings, random);
      tasks.push((ask: (sweep: LeafSweep) => Promise<Sums>) => {
        const pass = (sweep: Sweep): Promise<Sums> => ask({ ...sweep, node: leaf.node });
        return lloydInPasses({ space, pass }, start, onAllRows(reseeding(settings)));
      });
    }
    const outcomes = await inLockstep(tasks, (sweeps) => data.run(LEVEL_SUMS, { forks, sweeps }));
    const splits = new Array<Split<Leaf> | undefined>(leaves.length);
    for (const [index, found] of outcomes.entries()) {
      if (found.centers.rows < 2) continue;
      const { node, sampled } = leaves[index];
      const [left, right] = await halvesOf(sample, sampled, found.centers);
      const last = 2 * forks.push({ node, centers: found.centers });
      const halves = [leafOf(found, 0, last - 1, left), leafOf(found, 1, last, right)] as const;
      splits[index] = { halves, converged: found.converged || hasMedians };
    }
    return splits;
  };

  const root = leafOf(whole, 0, 0, range(0, sample.count));
  const recount = async (leaves: readonly Leaf[]): Promise<Float64Array> =>
    Float64Array.from(leaves, ({ cost }) => cost);
  const hierarchy = await growHierarchy({ root, sizeOf: ({ count }) => count, split, recount }, settings, undefined);
  return { ...hierarchy, clusterSizes: hierarchy.leaves.map(({ size }) => size), execution: whole.execution };
}
