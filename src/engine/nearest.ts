import { concatenate } from "../core/concatenate.js";
import type { Matrix } from "../core/matrix.js";
import { SPARE_CONTENDERS } from "./contract.js";
import type { Nearest, NearestRequest } from "./cpu/nearest-centers.js";
import type { Dataset } from "./dataset.js";
import { WrongAnswer } from "./gpu/failure.js";
import type { Scores } from "./score-table.js";
import { spreadOver } from "./spot-check.js";

function requestFor(
  data: Dataset,
  shard: number,
  scores: Scores,
  width: number,
  withDistances: boolean,
): NearestRequest {
  const { start, end } = data.shardRanges[shard];
  return { scores, rows: data.rowsBetween(start, end, data.engine.shardPlans[shard].start), width, withDistances };
}

function joined(parts: readonly Nearest[]): Nearest {
  return {
    labels: concatenate(parts.map(({ labels }) => labels)),
    distances: concatenate(parts.map(({ distances }) => distances)),
  };
}

/** Each row's `width` nearest centres by the direct formula, with ties to the lowest index. There must be that many. */
export async function nearestCenters(
  data: Dataset,
  centers: Matrix,
  width: number,
  withDistances: boolean,
): Promise<Nearest> {
  const { engine } = data;
  const scores = data.prepare(centers);
  const accelerated = engine.acceleration.takes({ rows: data.count, centers: centers.rows });
  return (
    (accelerated ? await nearestOnAccelerator(data, scores, width, withDistances) : undefined) ??
    joined(
      await engine.onShards((shard, index) =>
        shard.call("nearest", requestFor(data, index, scores, width, withDistances)),
      ),
    )
  );
}

/** The accelerator lists each row's contenders, and the shards rank them. Undefined if the CPU has to do it all. */
export function nearestOnAccelerator(
  data: Dataset,
  scores: Scores,
  width: number,
  withDistances: boolean,
): Promise<Nearest | undefined> {
  const { engine, shardRanges } = data;
  const { acceleration } = engine;
  return acceleration.run(async (accelerator) => {
    const contenders = await accelerator.nearest(scores, data.rows, width);
    if (!contenders) return undefined;
    const line = width + SPARE_CONTENDERS;
    const spots = spreadOver(data.count, acceleration.passes++);
    const parts = await engine.onShards((shard, index) => {
      const { start, end } = shardRanges[index];
      const own = spots.filter((spot) => spot >= start && spot < end).map((spot) => spot - start);
      const request = requestFor(data, index, scores, width, withDistances);
      return shard.call("settleNearest", request, contenders.slice(start * line, end * line), own);
    });
    if (parts.includes(undefined)) throw new WrongAnswer("it left out one of a row's nearest centres");
    return joined(parts as Nearest[]);
  });
}
