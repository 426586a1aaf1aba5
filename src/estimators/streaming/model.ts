import { rowsOf, toArray } from "../../core/matrix.js";
import type { Divergence } from "../../divergences/divergence.js";
import type { Sketch } from "../../fitting/median-sketch.js";
import type { RunningCluster } from "../../fitting/running-cluster.js";
import type { Field } from "../../model/field.js";
import { Model, type ModelState } from "../../model/model.js";
import { readCenter } from "../../model/read-state.js";
import type { History } from "./regroup.js";
import type { StreamingSettings } from "./settings.js";

/** All that a stream remembers. Its random draws follow from the seed and `batches`. */
export interface StreamState {
  readonly clusters: readonly RunningCluster[];
  /** Only if it chose its own start. */
  readonly history: History | undefined;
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
    const { clusters, history, rows, batches } = this.#stream;
    const { divergence } = this.state.space;
    const microClusters = history && {
      centers: history.clusters.map(({ center }) => toArray(center)),
      ...savedClusters(history.clusters, divergence),
      cost: history.cost,
      allowance: history.allowance,
    };
    return {
      stream: { rowsConsumed: rows, batchesConsumed: batches, ...savedClusters(clusters, divergence), microClusters },
    };
  }
}

/** All but their centres. */
function savedClusters(clusters: readonly RunningCluster[], { centerRule }: Divergence): object {
  return {
    clusterWeights: clusters.map(({ weight }) => weight),
    meanLengths: centerRule === "direction" ? clusters.map(({ meanLength }) => meanLength) : undefined,
    medianSketches: centerRule === "median" ? clusters.map(({ sketches }) => sketches) : undefined,
  };
}

function readSketch(field: Field): Sketch {
  const sketch = Float64Array.from(field.numbers());
  const isSound = (value: number, at: number): boolean => (at % 2 ? value > 0 : at === 0 || value > sketch[at - 2]);
  if (sketch.length > 0 && sketch.length % 2 === 0 && sketch.every(isSound)) return sketch;
  throw field.inconsistent("must list ascending values, each followed by a positive weight");
}

function readClusters(saved: Field, centers: readonly Float64Array[], { centerRule }: Divergence): RunningCluster[] {
  const k = centers.length;
  const weights = saved.get("clusterWeights").numbers(k, 0);
  const lengths = centerRule === "direction" ? saved.get("meanLengths").numbers(k, 0) : undefined;
  const sketches = centerRule === "median" ? saved.get("medianSketches").list(k) : undefined;
  return centers.map((center, index) => ({
    center,
    weight: weights[index],
    meanLength: lengths?.[index] ?? 1,
    sketches: sketches?.[index].list(center.length).map(readSketch),
  }));
}

export function restoreStream(state: ModelState<StreamingSettings>, saved: Field): StreamingKMeansModel {
  const { cols, divergence } = state.space;
  const stream = saved.get("stream");
  const clusters = readClusters(stream, rowsOf(state.centers), divergence);
  const micro = stream.get("microClusters").optional;
  const microCenters = micro?.get("centers").list() ?? [];
  const history = micro && {
    clusters: readClusters(
      micro,
      microCenters.map((center) => readCenter(center, cols, divergence)),
      divergence,
    ),
    cost: micro.get("cost").finite(0),
    allowance: micro.get("allowance").finite(0),
  };
  const [rows, batches] = ["rowsConsumed", "batchesConsumed"].map((name) => stream.get(name).count());
  return new StreamingKMeansModel(state, { clusters, history, rows, batches });
}
