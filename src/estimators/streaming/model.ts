import { rowsOf } from "../../core/matrix.js";

import type { Sketch } from "../../fitting/median-sketch.js";
import type { RunningCluster } from "../../fitting/running-cluster.js";
import type { Field } from "../../model/field.js";
import { Model, type ModelState } from "../../model/model.js";
import type { StreamingSettings } from "./settings.js";

/** All that a stream remembers. Its random draws follow from the seed and `batches`. */
export interface StreamState {
  readonly clusters: readonly RunningCluster[];
  readonly rows: number;
  readonly batches: number;
}

/** A stream at one moment. `labels` and `summary` describe its latest batch, as these centres cluster it. */
export class StreamingKMeansModel extends Model {
  declare readonly options: StreamingSettings;
  /** The weight that each cluster has taken in, less what has decayed. */
  readonly clusterWeights: number[];
  /** The rows that the stream has been given, those that were skipped or weigh 0 included. */
  readonly rowsConsumed: number;
  /** The batches that had a row to learn from. */
  readonly batchesConsumed: number;
  readonly #stream: StreamState;

  /** @internal */
  constructor(state: ModelState<StreamingSettings>, stream: StreamState) {
    super("StreamingKMeans", state);
    this.clusterWeights = stream.clusters.map(({ weight }) => weight);
    this.rowsConsumed = stream.rows;
    this.batchesConsumed = stream.batches;
    this.#stream = stream;
  }

  /** @internal */
  get stream(): StreamState {
    return this.#stream;
  }

  /** @internal */
  protected override savedParts(): object {
    const { clusters, rows, batches } = this.#stream;
    const { centerRule } = this.state.space.divergence;
    return {
      stream: {
        rowsConsumed: rows,
        batchesConsumed: batches,
        clusterWeights: clusters.map(({ weight }) => weight),
        meanLengths: centerRule === "direction" ? clusters.map(({ meanLength }) => meanLength) : undefined,
        medianSketches: centerRule === "median" ? clusters.map(({ sketches }) => sketches) : undefined,
      },
    };
  }
}

function readSketch(field: Field): Sketch {
  const sketch = Float64Array.from(field.numbers());
  const isSound = (value: number, at: number): boolean => (at % 2 ? value > 0 : at === 0 || value > sketch[at - 2]);
  if (sketch.length > 0 && sketch.length % 2 === 0 && sketch.every(isSound)) return sketch;
  throw field.inconsistent("must list ascending values, each followed by a positive weight");
}

export function restoreStream(state: ModelState<StreamingSettings>, saved: Field): StreamingKMeansModel {
  const { rows: k, cols } = state.centers;
  const { centerRule } = state.space.divergence;
  const stream = saved.get("stream");
  const weights = stream.get("clusterWeights").numbers(k, 0);
  const lengths = centerRule === "direction" ? stream.get("meanLengths").numbers(k, 0) : undefined;
  const sketches = centerRule === "median" ? stream.get("medianSketches").list(k) : undefined;
  const clusters = rowsOf(state.centers).map((center, index) => ({
    center,
    weight: weights[index],
    meanLength: lengths?.[index] ?? 1,
    sketches: sketches?.[index].list(cols).map(readSketch),
  }));
  const [rows, batches] = ["rowsConsumed", "batchesConsumed"].map((name) => stream.get(name).count());
  return new StreamingKMeansModel(state, { clusters, rows, batches });
}
