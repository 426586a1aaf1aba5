// Sensitivity sampling (Bachem, Lucic and Krause 2018). A rough clustering bounds how much a row can matter to any
// centres: by its share of the cost, and its share of its rough cluster. Rows are drawn in proportion to that, and
// weighted by the inverse. Each rough cluster is sampled apart, so that it keeps at least a row and exactly its weight.

import { type Matrix, sum } from "../../core/matrix.js";
import { pace, runSliced, type Sliced } from "../../core/pacing.js";
import type { Random } from "../../core/random.js";
import type { Dataset } from "../../engine/dataset.js";
import { withNearest } from "../../engine/partition.js";
import { membersByLabel } from "../../fitting/members.js";
import { roughCenters } from "../../fitting/rough-centers.js";
import { evenSample, planDraws, type Sample, stratifiedDraws } from "../../fitting/samples.js";
import { LARGEST_DISTANCE } from "../../fitting/seeding/plus-plus.js";

/** A rough cluster, with the weight of each row and its sensitivity within the cluster. */
interface Stratum {
  readonly members: Int32Array;
  readonly weights: Float64Array | undefined;
  readonly masses: Float64Array;
  readonly weight: number;
  readonly cost: number;
}

type Draw = [position: number, weight: number];

const LEAST_ROWS_PER_STRATUM = 4;
const GUIDE_ROWS = 4096;
const GUIDE_ROWS_PER_CENTER = 16;
/** A sample has missed something if its centres serve all the rows this many times worse than they serve it. */
const SURPRISE = 1.5;
const MOST_CAPPING_ROUNDS = 16;

function stratumOf(data: Dataset, members: Int32Array, distances: Float64Array): Stratum {
  const masses = new Float64Array(members.length);
  const weights = data.weights && new Float64Array(members.length);
  let weight = 0;
  let cost = 0;
  for (let index = 0; index < members.length; index++) {
    const own = data.weights ? data.weights[members[index]] : 1;
    if (weights) weights[index] = own;
    masses[index] = own * Math.min(distances[members[index]], LARGEST_DISTANCE);
    weight += own;
    cost += masses[index];
  }
  for (let index = 0; index < members.length; index++) {
    masses[index] = (cost > 0 ? masses[index] / cost : 0) + (weights ? weights[index] : 1) / weight;
  }
  return { members, weights, masses, weight, cost };
}

/** A third of the rows go by cost, a third by weight and a third evenly. What a stratum cannot use, the others get. */
function allot(strata: readonly Stratum[], size: number): number[] {
  const totalCost = sum(strata.map(({ cost }) => cost)) || 1;
  const totalWeight = sum(strata.map(({ weight }) => weight));
  const shares = strata.map(({ cost, weight }) => cost / totalCost + weight / totalWeight + 1 / strata.length);
  const room = (index: number): number => (strata[index].members.length - 1) / shares[index];
  const counts = strata.map(() => 1);
  let spare = size - strata.length;
  let sharesLeft = sum(shares);
  for (const index of [...strata.keys()].sort((a, b) => room(a) - room(b))) {
    const extra = Math.min(strata[index].members.length - 1, spare, Math.round((spare * shares[index]) / sharesLeft));
    counts[index] += extra;
    spare -= extra;
    sharesLeft -= shares[index];
  }
  return counts;
}

/** It uses up the masses. */
function* draw({ members, weights, masses }: Stratum, count: number, random: Random): Sliced<Draw[]> {
  if (count === members.length) return Array.from(members, (position, index) => [position, weights?.[index] ?? 1]);
  const plan = yield* planDraws(masses, count, MOST_CAPPING_ROUNDS);
  const certain: Draw[] = [];
  const drawn: Draw[] = [];
  let weightLeft = 0;
  for (let index = 0; index < members.length; index++) {
    const weight = weights ? weights[index] : 1;
    if (masses[index] >= plan.cap) {
      certain.push([members[index], weight]);
      masses[index] = 0;
    } else weightLeft += weight;
  }
  stratifiedDraws({ masses }, plan, random, (index, hits) => {
    drawn.push([members[index], (hits * (weights?.[index] ?? 1)) / masses[index]]);
  });
  const drawnWeight = sum(drawn.map(([, weight]) => weight));
  return certain.concat(drawn.map(([position, weight]) => [position, weight * (weightLeft / drawnWeight)]));
}

async function stratify(data: Dataset, guides: Matrix): Promise<Stratum[]> {
  const [labels, distances] = await withNearest(data, guides, undefined, async (partition) => {
    return [await partition.labels(), await partition.distances()] as const;
  });
  const strata: Stratum[] = [];
  for (const members of membersByLabel(labels, guides.rows)) {
    await pace(data.signal);
    if (members.length > 0) strata.push(stratumOf(data, members, distances));
  }
  return strata;
}

/** Seeds a sample, and all the rows only if they turn out to have something far away that the sample missed. */
async function roughClusters(data: Dataset, k: number, random: Random): Promise<Stratum[]> {
  const size = Math.max(GUIDE_ROWS, GUIDE_ROWS_PER_CENTER * k);
  if (data.count > 16 * size) {
    const sample = evenSample(data, size, random);
    const guides = await roughCenters(sample, k, random);
    const sampleCost = await withNearest(sample, guides, "costs", ({ totals }) => totals.cost);
    const strata = await stratify(data, guides);
    if (sum(strata.map(({ cost }) => cost)) / data.count <= (SURPRISE * sampleCost) / size) return strata;
  }
  return stratify(data, await roughCenters(data, k, random));
}

/** At most `size` of the rows, of which there must be more. `k` is the number of rough clusters. */
export async function sampleCoreset(data: Dataset, size: number, k: number, random: Random): Promise<Sample> {
  const strata = await roughClusters(data, Math.min(k, Math.ceil(size / LEAST_ROWS_PER_STRATUM)), random);
  const parts: Draw[][] = [];
  for (const [index, count] of allot(strata, size).entries()) {
    parts.push(await runSliced(draw(strata[index], count, random), data.signal));
  }
  const draws = parts.flat().sort((a, b) => a[0] - b[0]);
  return {
    positions: Int32Array.from(draws, ([position]) => position),
    weights: Float64Array.from(draws, ([, weight]) => weight),
  };
}
