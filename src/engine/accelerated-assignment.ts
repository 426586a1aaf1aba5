import { type Labels, UNDECIDED } from "./contract.js";
import type { PassResult, Step, Tally } from "./cpu/labelling.js";
import type { LabellingSetup } from "./cpu/shard.js";
import { concatenate, type Dataset } from "./dataset.js";
import { settler } from "./settling.js";

/** One step of a partition. */
interface Assignment {
  /** Names the partition's labelling in each shard. */
  readonly id: number;
  readonly step: Step;
  readonly tally: Tally | undefined;
  /** For each shard, in the first step. */
  readonly setups: readonly LabellingSetup[];
  /** Whether the rows keep a bound, which the accelerator's gaps renew. */
  readonly withGaps: boolean;
}

/** The shards select the rows that need a screen, the accelerator screens them, and the shards settle the rest. */
export async function assignOnAccelerator(
  data: Dataset,
  { id, step, tally, setups, withGaps }: Assignment,
): Promise<PassResult[]> {
  const { engine, shardRanges } = data;
  const { acceleration, shardPlans } = engine;
  const selections = await engine.onShards(async (shard, index) => {
    const rows = await shard.call("select", id, step, setups[index]);
    return rows?.map((row) => row + shardPlans[index].start);
  });
  // Where each shard's rows begin among those selected, and the last one's end.
  const starts = [0];
  for (const [index, { start, end }] of shardRanges.entries()) {
    starts.push(starts[index] + (selections[index]?.length ?? end - start));
  }
  const count = starts[shardRanges.length];

  if (withGaps || acceleration.latest?.id !== id) {
    acceleration.latest = { id, labels: new Int32Array(count).fill(UNDECIDED) };
  }
  const labels: Labels = {
    rows: count === data.count ? data.rows : concatenate(selections as Int32Array[]),
    values: acceleration.latest.labels,
    gaps: withGaps ? new Float32Array(count) : undefined,
  };
  const settle = settler(engine, labels.values, starts, (shard, cases) => shard.call("judge", id, cases));
  const screened = await acceleration.run(async (accelerator) => {
    await accelerator.screen(step.scores, labels, settle);
    return labels;
  });
  return engine.onShards((shard, index) => {
    const [start, end] = starts.slice(index);
    return shard.call("accept", id, screened?.values.slice(start, end), screened?.gaps?.slice(start, end), tally);
  });
}
