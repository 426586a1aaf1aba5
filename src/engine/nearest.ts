import type { Matrix } from "../core/matrix.js";
import type { Nearest } from "./cpu/nearest-centers.js";
import { concatenate, type Dataset } from "./dataset.js";

/** Each row's `width` nearest centres by the direct formula, with ties to the lowest index. There must be that many. */
export async function nearestCenters(
  data: Dataset,
  centers: Matrix,
  width: number,
  withDistances: boolean,
): Promise<Nearest> {
  const { engine, shardRanges } = data;
  const scores = data.prepare(centers);
  const parts = await engine.onShards((shard, index) => {
    const { start, end } = shardRanges[index];
    const rows = data.rowsBetween(start, end, engine.shardPlans[index].start);
    return shard.call("nearest", { scores, rows, width, withDistances });
  });
  return {
    labels: concatenate(parts.map(({ labels }) => labels)),
    distances: concatenate(parts.map(({ distances }) => distances)),
  };
}
