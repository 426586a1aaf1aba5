// Seeds are rows, and a short document has so few words that the first clusters are all but random. Zeros would freeze
// them so (see ../zero-floor.ts). Under a floor that outweighs any one row, rows follow the words that many of them
// share. The floor then comes down. The best centre above a floor is the mean raised to it, so each stage converges.

import type { Matrix } from "../../core/matrix.js";
import type { Dataset } from "../../engine/dataset.js";
import { lloyd } from "../lloyd.js";
import { isMostlyZeros, zeroFloorFor } from "../zero-floor.js";

/** Multiples of the usual floor. */
const LEVELS = [16, 4, 1];
const STAGE = { maxIter: 20, tol: 1e-4, emptyClusterStrategy: "reseed", rough: true } as const;

/** Centres that the plain iterations can start from: the seeds themselves, unless zeros would freeze those. */
export async function annealed(data: Dataset, seeds: Matrix): Promise<Matrix> {
  const floor = seeds.rows > 1 && zeroFloorFor(data);
  if (!floor || !isMostlyZeros(data)) return seeds;
  const size = data.count / seeds.rows;
  let centers = seeds;
  for (const level of LEVELS.filter((each) => each <= size)) {
    const constrain = (means: Matrix): Matrix => floor(means, () => size / level);
    const stage = await lloyd(data, constrain(centers), { ...STAGE, constrain });
    if (stage.centers.rows === seeds.rows) centers = stage.centers;
  }
  return centers;
}
