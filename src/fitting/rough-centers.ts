import type { Matrix } from "../core/matrix.js";
import type { Random } from "../core/random.js";
import type { Dataset } from "../engine/dataset.js";
import { centersOf, treeStart } from "./many-centers/start.js";
import { plusPlus } from "./seeding/plus-plus.js";

/** k-means++ takes a step for each centre, and the tree a few for each doubling of them. */
const LEAST_TREE_CENTERS = 256;

/** Up to k centres that are good enough to steer a sample: they show which rows lie far from the rest. */
export async function roughCenters(data: Dataset, k: number, random: Random): Promise<Matrix> {
  if (k < LEAST_TREE_CENTERS) return plusPlus(data, { k, random });
  return centersOf(await treeStart(data, k, { random, reporter: () => undefined }));
}
