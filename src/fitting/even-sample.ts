import type { Random } from "../core/random.js";
import type { Dataset } from "../engine/dataset.js";

/** One row from each of `size` equal stretches, or all the rows if there are no more than that. Weights play no part. */
export function evenSample(data: Dataset, size: number, random: Random): Dataset {
  if (data.count <= size) return data;
  const startOf = (stretch: number): number => Math.floor((stretch * data.count) / size);
  return data.subset(
    new Int32Array(size).map((_, stretch) => {
      return startOf(stretch) + Math.floor(random() * (startOf(stretch + 1) - startOf(stretch)));
    }),
  );
}
