import { sum } from "../core/matrix.js";
import type { PassResult, Step, Tally } from "./cpu/labelling.js";
import type { LabellingSetup } from "./cpu/shard.js";
import { concatenate, type Dataset } from "./dataset.js";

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
  const { engine } = data;
  const selections = await engine.onShards(async (shard, index) => {
    const rows = await shard.call("select", id, step, setups[index]);
    const origin = engine.shardPlans[index].start;
    for (let at = 0; at < rows.length; at++) rows[at] += origin;
    return rows;
  });
  const selected = concatenate(selections);
  const rows = !data.rows && selected.length === data.count ? undefined : selected;
  const verdicts = await engine.onAccelerator((accelerator) => accelerator.screen(step.scores, rows, withGaps));
  return engine.onShards((shard, index) => {
    const start = sum(selections.slice(0, index).map(({ length }) => length));
    const end = start + selections[index].length;
    const own = verdicts && { labels: verdicts.labels.slice(start, end), gaps: verdicts.gaps?.slice(start, end) };
    return shard.call("accept", id, own, tally);
  });
}
