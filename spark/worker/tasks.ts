// What a worker can do with a partition, and how the results of two partitions merge.
import { range } from "../../src/core/matrix.js";
import { seededRandom } from "../../src/core/random.js";
import type { BatchSource } from "../../src/data/read-data.js";
import { checksumOf } from "../../src/data/row-hashes.js";
import { selectRows } from "../../src/data/row-source.js";
import { divergenceOf, type SpaceSettings } from "../../src/data/space.js";
import type { Transform } from "../../src/data/transforms.js";
import type { RunOptions } from "../../src/engine/run-options.js";
import { sampleCoreset } from "../../src/estimators/coreset/sample.js";
import { ESTIMATORS } from "../../src/estimators/index.js";
import { addLists } from "../../src/fitting/batches/cluster-sums.js";
import { describeRows, mergeStatistics, type PartStatistics } from "../../src/fitting/batches/statistics.js";
import { type Covered, mergeCovered, runStep, type Step, withChunkRows } from "../../src/fitting/batches/step.js";
import { SUMS } from "../../src/fitting/batches/sums.js";
import { weightsOf } from "../../src/fitting/seeding/plus-plus.js";
import type { SavedModel } from "../../src/model/format.js";
import { type Block, BlockReader, batchOf, blockOf } from "./batches.js";
import { labelBlock, openModel } from "./models.js";

export interface Task<Request = never, Result = unknown> {
  readonly name: string;
  run(blocks: Iterable<Block>, request: Request, run: RunOptions): Promise<Result>;
  /** Of the rows of `a` followed by those of `b`. */
  merge(a: Result, b: Result): Result;
}

/** It can be read once. */
function sourceOf(blocks: Iterable<Block>, reader: BlockReader): BatchSource {
  return function* () {
    for (const block of reader.read(blocks)) yield batchOf(block);
  };
}

/** `cols` is 0 if every row is null. */
export interface Description extends PartStatistics {
  readonly bytes: number;
}

export const DESCRIBE: Task<SpaceSettings, Description> = {
  name: "describe",
  async run(blocks, settings, run) {
    const reader = new BlockReader();
    const measures = settings.inputTransform === "standardize";
    const statistics = await describeRows(sourceOf(blocks, reader), settings, measures, run);
    return { ...statistics, cols: reader.cols ?? 0, bytes: reader.bytes };
  },
  merge: (a, b) => ({
    ...mergeStatistics({ ...a, cols: a.cols || b.cols }, { ...b, cols: b.cols || a.cols }),
    bytes: a.bytes + b.bytes,
  }),
};

export const COLLECT: Task<{ readonly cols: number }, Block[]> = {
  name: "collect",
  run: async (blocks, { cols }) => [...new BlockReader(cols).read(blocks)],
  merge: (a, b) => [...a, ...b],
};

/** The library's steps take these along, to read the rows as the driver does. */
export interface InSpace<Request> {
  readonly settings: SpaceSettings;
  readonly transform: Transform;
  readonly cols: number;
  readonly request: Request;
}

export function taskOf<Request, Result>(step: Step<Request, Result>): Task<InSpace<Request>, Covered<Result>> {
  return {
    name: step.name,
    run(blocks, { settings, transform, cols, request }, run) {
      const space = { divergence: divergenceOf(settings), transform, cols, features: undefined, columns: undefined };
      return runStep(step, request, { data: sourceOf(blocks, new BlockReader(cols)), settings, space }, run);
    },
    merge: (a, b) => mergeCovered(step, a, b),
  };
}

/** Each chunk gives this share of its rows, as a coreset from k rough clusters. Together they make a coreset of all. */
export const SAMPLE: Step<{ readonly share: number; readonly k: number; readonly seed: number }, Block[]> = {
  name: "sample",
  async run({ input, hashes, run }, { share, k, seed }) {
    const { table, kept } = input;
    const random = seededRandom((seed % 2 ** 32) + 2 ** 20 * checksumOf(hashes));
    const sample = await withChunkRows(input, run, k, async (data) => {
      const size = Math.ceil(share * data.count);
      if (size < data.count) return sampleCoreset(data, size, k, random);
      return { positions: range(0, data.count), weights: weightsOf(data) };
    });
    if (!sample) return [];
    const rows = kept ? sample.positions.map((position) => kept[position]) : sample.positions;
    // The chunk's weights are soon overwritten.
    return [blockOf(selectRows(table.source, rows), sample.weights.slice())];
  },
  merge: COLLECT.merge,
};

interface Tally {
  readonly sizes: Float64Array;
  readonly weights: Float64Array;
  readonly costs: Float64Array;
}

interface ModelRequest {
  readonly model: SavedModel;
  readonly options?: object;
}

/** How any model clusters the rows. */
export const TALLY: Task<ModelRequest, Tally> = {
  name: "tally",
  async run(blocks, request, run) {
    const model = openModel(request.model, { predictionCol: "labels", distanceCol: "distances" });
    const zeros = (): Float64Array => new Float64Array(model.centers.length);
    const tally = { sizes: zeros(), weights: zeros(), costs: zeros() };
    for (const block of new BlockReader(model.state.space.cols).read(blocks)) {
      const { labels, distances } = (await labelBlock(model, block, run)) as Record<string, Float64Array>;
      for (const [row, label] of labels.entries()) {
        const weight = block.weights?.[row] ?? 1;
        if (label < 0 || Number.isNaN(weight)) continue;
        tally.sizes[label]++;
        tally.weights[label] += weight;
        // A row of no weight may be infinitely far.
        if (weight > 0) tally.costs[label] += weight * distances[row];
      }
    }
    return tally;
  },
  merge: (a, b) => ({
    sizes: addLists(a.sizes, b.sizes),
    weights: addLists(a.weights, b.weights),
    costs: addLists(a.costs, b.costs),
  }),
};

export const COST: Task<ModelRequest, number> = {
  name: "cost",
  run(blocks, request, run) {
    const model = openModel(request.model, request.options);
    return model.cost(sourceOf(blocks, new BlockReader(model.state.space.cols)), run);
  },
  merge: (a, b) => a + b,
};

const STEPS: readonly Step[] = [SUMS, SAMPLE, ...ESTIMATORS.flatMap(({ steps = [] }) => steps)];

export const TASKS: ReadonlyMap<string, Task> = new Map(
  [DESCRIBE, COLLECT, TALLY, COST, ...STEPS.map(taskOf)].map((task) => [task.name, task as Task]),
);
