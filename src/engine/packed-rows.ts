import { lowerBound } from "../core/matrix.js";
import type { Rows } from "../data/input.js";
import { type PackedRows, strideOf } from "./contract.js";
import type { Shard } from "./cpu/shard.js";
import { MAX_GPU_COLS } from "./gpu/plan.js";
import { type ShardPlan, storedValues } from "./load.js";
import type { Packing } from "./packing.js";

/** Rows that are in their shards. */
export interface LoadedRows {
  readonly rows: Rows;
  readonly shardPlans: readonly ShardPlan[];
  readonly packing: Packing;
  onShards<Result>(work: (shard: Shard, index: number) => Promise<Result>): Promise<Result[]>;
}

/** The shards' rows as an accelerator takes them. `inTurn` waits until the shards are free. */
export function packedRows(loaded: LoadedRows, inTurn: (work: () => Promise<void>) => Promise<void>): PackedRows {
  const { rows, shardPlans, packing } = loaded;
  const { count, cols } = rows.source;
  const sparseCols = shardPlans[0].layout.skipsZeros ? cols : undefined;
  // Every sparse row is given the same room, so the few that are far longer than the rest stay on the CPU.
  const entries = Math.min(packing.terms, (4 * storedValues(rows.source)) / count, MAX_GPU_COLS / 2);
  const stride = strideOf(sparseCols ? Math.max(1, 2 * entries) : cols);

  /** If the GPU fails the CPU takes over, so no shard may still be busy when this rejects. */
  const onEach = (work: (shard: Shard, plan: ShardPlan) => Promise<void>): Promise<void> =>
    inTurn(async () => {
      const errors: unknown[] = [];
      await loaded.onShards((shard, index) => work(shard, shardPlans[index]).catch((error) => errors.push(error)));
      if (errors.length > 0) throw errors[0];
    });

  return {
    count,
    stride,
    sparseCols,
    stream: (start, end, pieceRows, take) =>
      onEach(async (shard, plan) => {
        const last = Math.min(end, plan.end);
        // One buffer goes to and fro, since fresh ones would bring on a full garbage collection.
        let piece: Float32Array | undefined;
        for (let first = Math.max(start, plan.start); first < last; first += pieceRows) {
          const length = Math.min(last - first, pieceRows) * stride;
          piece = await shard.call(
            "pack",
            piece?.subarray(0, length) ?? new Float32Array(length),
            first - plan.start,
            stride,
          );
          await take(first, piece);
        }
      }),
    async pick(list) {
      const packed = new Float32Array(list.length * stride);
      await onEach(async (shard, { start, end }) => {
        const first = lowerBound(list, start);
        const own = list.slice(first, lowerBound(list, end)).map((row) => row - start);
        for (const [index, row] of (await shard.call("packEach", own, stride)).entries()) {
          packed.set(row, (first + index) * stride);
        }
      });
      return packed;
    },
  };
}
