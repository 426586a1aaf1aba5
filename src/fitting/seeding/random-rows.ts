import type { Matrix } from "../../core/matrix.js";
import { weightedSampler } from "../../core/random.js";
import type { Dataset } from "../../engine/dataset.js";
import { plusPlus, type SeedingOptions, weightsOf } from "./plus-plus.js";

/** k different rows, drawn by weight. Where the draws keep repeating, k-means++ finds what other rows there are. */
export function randomRows(data: Dataset, options: SeedingOptions): Promise<Matrix> {
  const { k, random } = options;
  const draw = weightedSampler(weightsOf(data));
  const rows = new Map<string, Float64Array>();
  for (let draws = 0; rows.size < k && draws < 4 * Math.min(k, data.count) + 16; draws++) {
    const row = data.point(draw(random));
    rows.set(row.join(), row);
  }
  return plusPlus(data, options, [...rows.values()]);
}
