import { dot } from "../../core/matrix.js";
import type { Message } from "../../core/message.js";
import { runSliced } from "../../core/pacing.js";
import { withWarnings } from "../../core/warnings.js";
import type { Input } from "../../data/input.js";
import type { Data } from "../../data/read-data.js";
import type { UsedColumns } from "../../data/used-columns.js";
import { divergenceFor, isDivergence, pairDistance, sameDivergence } from "../../divergences/distance-option.js";
import type { Workload } from "../../engine/choose-backend.js";
import type { Dataset } from "../../engine/dataset.js";
import type { RunOptions } from "../../engine/run-options.js";
import { bestOf } from "../../fitting/iteration.js";
import type { Clustering } from "../../fitting/lloyd.js";
import { totalsByLabel } from "../../fitting/members.js";
import { weightsOf } from "../../fitting/seeding/plus-plus.js";
import type { Training } from "../../fitting/training.js";
import type { EstimatorDescription } from "../../model/description.js";
import { Estimator } from "../../model/estimator.js";
import type { Fitted, ModelState } from "../../model/model.js";
import type { Problem } from "./arrangement.js";
import { clara } from "./clara.js";
import { measureOf } from "./measure.js";
import { type Medoids, medoidsAt } from "./medoids.js";
import { MedoidsModel, runOptionsFor } from "./model.js";
import { checkMedoidsSettings, type KMedoidsOptions, MEDOIDS_RULES, type MedoidsSettings } from "./options.js";
import { fasterPam, type Search } from "./pam.js";
import { doubtAbout } from "./plausibility.js";
import { seedMedoids } from "./seeding.js";
import { checkMatrix } from "./user-distances.js";

export type { DistanceFunction } from "../../divergences/distance-option.js";
export type { KMedoidsOptions } from "./options.js";

interface MedoidsClustering extends Clustering, Medoids {
  readonly doubt?: Message | undefined;
}

/** The most rows on which "auto" runs PAM. */
const PAM_ROWS = 20_000;
const PAM_ROWS_WITH_FUNCTION = 2000;

/** By default PAM starts as often as keeps its starts times its rows within this. */
const RESTARTED_ROWS = 2000;
const MOST_RUNS = 10;

export const MEDOIDS: EstimatorDescription<MedoidsSettings, MedoidsModel> = {
  name: "KMedoids",
  alias: "medoids",
  title: "k-medoids",
  summary: "Every centre is one of the rows.",
  options: MEDOIDS_RULES,
  supports: { batches: false, streams: false, sameOnEveryBackend: false },
  create: (options: KMedoidsOptions) => new KMedoids(options),
  restore(state, saved) {
    const { settings, centers } = state;
    if (!sameDivergence(settings.divergence, divergenceFor(settings.distance))) {
      throw saved.get("options").inconsistent("has a distance and a divergence that disagree");
    }
    const end = settings.distance === "precomputed" ? centers.cols : undefined;
    const indices = saved.get("medoidIndices").list(centers.rows);
    return new MedoidsModel(
      state,
      indices.map((index) => index.count(end)),
    );
  },
};

function usesPam({ method, distance }: MedoidsSettings, rows: number): boolean {
  if (method !== "auto") return method === "pam";
  return distance === "precomputed" || rows <= (typeof distance === "function" ? PAM_ROWS_WITH_FUNCTION : PAM_ROWS);
}

function bestOfRuns(problem: Problem, settings: MedoidsSettings, training: Training): Promise<Search> {
  const { k, maxIter, runs = Math.min(MOST_RUNS, Math.floor(RESTARTED_ROWS / problem.data.count)) } = settings;
  const run = async (): Promise<Search> => {
    const start = await seedMedoids(problem, k, training.random, [], training.reporter("seeding"));
    return fasterPam(problem, start, maxIter, training.reporter("iterating"));
  };
  return bestOf(runs, run, 0);
}

/** Labels the rows as `predict` will, with the medoids in the order of their rows. */
async function clusteringOf(problem: Problem, search: Search): Promise<MedoidsClustering> {
  const { data, weights: rowWeights, measure } = problem;
  const positions = Int32Array.from(search.medoids).sort();
  const medoids = medoidsAt(data, positions);
  const { labels, distances } = await measure.nearest(data, medoids);
  const rowCosts = rowWeights.map((weight, position) => weight * distances[position]);
  const [weights, costs] = [rowWeights, rowCosts].map((values) => totalsByLabel(labels, positions.length, values));
  // A distance of the user's may leave a medoid with no rows, not even its own.
  if (weights.includes(0)) {
    return clusteringOf(problem, { ...search, medoids: [...positions.filter((_, medoid) => weights[medoid] > 0)] });
  }
  const cost = dot(rowWeights, distances);
  const costHistory = search.costHistory.map((value) => (value === search.cost ? cost : value));
  return { ...medoids, labels, cost, weights, costs, costHistory, converged: search.converged };
}

/** Clusters around rows of the data, under any distance. */
export class KMedoids extends Estimator<MedoidsSettings, MedoidsModel, MedoidsClustering> {
  constructor(options: KMedoidsOptions) {
    super(MEDOIDS, pairDistance(options));
    checkMedoidsSettings(this.options);
  }

  override fit(data: Data, runOptions: RunOptions = {}): Promise<Fitted<MedoidsModel>> {
    return super.fit(data, runOptionsFor(this.options.distance, runOptions));
  }

  /** @internal */
  protected workload(): Workload {
    const { k, method, numSamples } = this.options;
    // In PAM every row is a centre, and where threads or a GPU could pay there are thousands.
    return method === "clara" ? { centers: k, passes: numSamples + 1 } : { centers: 4096, passes: 3 };
  }

  /** The user's distances may go by a column's number. @internal */
  protected override usedColumns(input: Input): UsedColumns | undefined {
    return isDivergence(this.options.distance) ? super.usedColumns(input) : undefined;
  }

  /** @internal */
  protected async train(data: Dataset, training: Training, input: Input): Promise<MedoidsClustering> {
    const settings = this.options;
    const { k, distance, sampleSize = 80 + 4 * k } = settings;
    if (distance === "precomputed") await runSliced(checkMatrix(data, input), data.signal);
    const problem = { data, weights: weightsOf(data), measure: measureOf(distance) };
    const search = usesPam(settings, data.count)
      ? bestOfRuns(problem, settings, training)
      : clara(problem, { ...settings, sampleSize }, training);
    const clustering = await clusteringOf(problem, await search);
    return isDivergence(distance) ? clustering : { ...clustering, doubt: await doubtAbout(problem.measure, data) };
  }

  /** @internal */
  protected override build(state: ModelState<MedoidsSettings>, { indices, doubt }: MedoidsClustering): MedoidsModel {
    return new MedoidsModel({ ...state, summary: withWarnings(state.summary, doubt ? [doubt] : []) }, indices);
  }
}
