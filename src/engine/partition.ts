import { concatenate } from "../core/concatenate.js";
import { type Matrix, sum } from "../core/matrix.js";
import { AcceleratedAssignment } from "./accelerated-assignment.js";
import type { Candidates } from "./candidates.js";
import type { Step, Tally } from "./cpu/labelling.js";
import type { LabellingSetup } from "./cpu/shard.js";
import type { Dataset } from "./dataset.js";
import { measureDrift, placePivots } from "./drift.js";
import { BOXED_COLS, type Grouping, groupCenters, MAX_PRUNED_CENTERS, singlePass, ungrouped } from "./groups.js";
import { type ClusterRecords, finishRecords, type Subtotal } from "./pairwise-sum.js";
import { ScoreBuilder, type Scores } from "./score-table.js";
import { Totals } from "./totals.js";

export interface PartitionOptions {
  /** What `totals` is to hold, if anything. */
  readonly tally?: Tally | undefined;
  /** Whether the centres will move in small steps, so that bounds may pay. */
  readonly iterative?: boolean;
}

/** Working out the drift takes as long as screening about this many rows. */
const LEAST_ROWS = 512;
/** Each shard compares every pair of centres in each step, so it needs this many rows a centre to gain by it. */
const ROWS_PER_CENTER = 24;
/** A GPU leaves that work to the CPU, and is far quicker at the work that it would save. */
const ROWS_PER_CENTER_ON_GPU = 2000;
/** Planting a box tree costs as much as one pass with this many centres. */
const CENTERS_WORTH_A_TREE = 48;

let lastId = 0;

function changedRows({ data, rows, cols }: Matrix, { data: after }: Matrix): Int32Array {
  const changed = new Int32Array(rows);
  let count = 0;
  for (let row = 0; row < rows; row++) {
    let at = row * cols;
    const end = at + cols;
    while (at < end && data[at] === after[at]) at++;
    if (at < end) changed[count++] = row;
  }
  return changed.subarray(0, count);
}

/** A data set's rows, each with the label of a centre, following k centres as they move. */
export class Partition {
  readonly data: Dataset;
  readonly totals: Totals;
  readonly #id = ++lastId;
  readonly #options: PartitionOptions;
  readonly #builder: ScoreBuilder;
  readonly #accelerated: AcceleratedAssignment;
  #grouping: Grouping | undefined;
  #scores: Scores | undefined;
  /** Steps since every row was last screened. */
  #age = 0;

  constructor(data: Dataset, k: number, options: PartitionOptions) {
    this.data = data;
    this.totals = new Totals(k, options.tally === "sums" ? data.cols : 0, data.divergence, data.extent);
    this.#options = options;
    this.#builder = new ScoreBuilder(k, data.divergence, data.engine.packing);
    this.#accelerated = new AcceleratedAssignment(data, this.#id);
  }

  /**
   * Gives each row its nearest centre, and brings the totals up to date. With a tally, returns the number of labels that
   * changed. In a partition that is not `iterative`, a row may instead take its entry in `labels`, or the best of its
   * `candidates`, or one and then the other. The centres are compared with the next step's, so they must not be modified.
   */
  async assign(centers: Matrix, labels?: Int32Array, candidates?: Candidates): Promise<number> {
    const { data, totals } = this;
    const { engine } = data;
    const { tally } = this.#options;
    const before = this.#scores?.centers;
    const meetsAll = !labels && !candidates;
    const accelerated = this.#accelerated.takes(centers.rows, { labels, candidates });
    if (!accelerated) this.#accelerated.passedOver(candidates);
    const grouping =
      this.#grouping ?? (meetsAll ? this.#chooseGrouping(centers, accelerated) : ungrouped(centers.rows));
    const setups = this.#grouping ? [] : this.#setups(grouping);
    const changed = before && changedRows(before, centers);
    const step = this.#nextStep(centers, changed, grouping);
    this.#grouping = grouping;
    const assigning = accelerated
      ? this.#accelerated.assign({ ...step, labels, candidates }, tally, setups, grouping.method === "hamerly")
      : engine.onShards((shard, index) => {
          const { start, end } = data.shardRanges[index];
          const own = { ...step, labels: labels?.slice(start, end), candidates };
          return shard.call("assign", this.#id, own, tally, setups[index]);
        });
    // A divergence of the user's may throw both there and below, and one report is enough.
    assigning.catch(() => {});
    // While the workers are busy.
    if (before && changed && tally === "sums") totals.moveCenters(before, centers, changed);
    const results = await assigning;

    const total = (name: "moved" | "undecidedRows" | "scoredPairs"): number =>
      sum(results.map((result) => result[name]));
    engine.counts.rows += labels && !candidates ? 0 : data.count;
    // A short list is not pruning, so only the pairs on it count.
    engine.counts.pairs += meetsAll ? data.count * centers.rows : total("scoredPairs");
    engine.counts.undecidedRows += total("undecidedRows");
    engine.counts.scoredPairs += total("scoredPairs");
    if (!tally) return 0;

    this.#add(results.flatMap((result) => result.subtotals));
    const stale = totals.findStale();
    // Without sums there is no way to follow the costs as the centres move.
    if (before && tally === "costs") await this.recountCosts();
    else if (stale) await this.#recount(stale, tally);
    return total("moved");
  }

  /** Replaces the running costs by the direct formula's, which differ by rounding. */
  recountCosts(): Promise<void> {
    return this.#recount(new Uint8Array(this.totals.k).fill(1), "costs");
  }

  async labels(): Promise<Int32Array> {
    return concatenate(await this.data.engine.onShards((shard) => shard.call("labels", this.#id)));
  }

  /** Each row's divergence from its centre, unweighted and in f64. */
  async distances(): Promise<Float64Array> {
    return concatenate(await this.data.engine.onShards((shard) => shard.call("distances", this.#id)));
  }

  /** Needed only if the engine is to do more work: it frees everything when it closes. */
  close(): void {
    this.data.engine.finishedLabellings.push(this.#id);
  }

  #chooseGrouping(centers: Matrix, accelerated: boolean): Grouping {
    const { engine, count, cols, shardRanges } = this.data;
    const k = centers.rows;
    const { pruning } = engine.options;
    if (pruning === false || engine.shardPlans[0].layout.skipsZeros) return ungrouped(k);

    const needed = accelerated && engine.acceleration.isHardware ? ROWS_PER_CENTER_ON_GPU : ROWS_PER_CENTER;
    const pays = this.#options.iterative || (cols <= BOXED_COLS && k >= CENTERS_WORTH_A_TREE && !accelerated);
    const isLarge = pruning === true || count >= LEAST_ROWS + needed * k * shardRanges.length;
    const prunes = pays && isLarge && k <= MAX_PRUNED_CENTERS;
    const hasProducts = engine.divergence.kernel === "product";
    if (accelerated) return ungrouped(k, prunes ? "hamerly" : "none");
    return prunes ? groupCenters(centers, count, hasProducts) : singlePass(centers, hasProducts);
  }

  #setups(grouping: Grouping): LabellingSetup[] {
    const { engine, rows, shardRanges } = this.data;
    const finished = engine.finishedLabellings.splice(0);
    return shardRanges.map(({ start, end }, index) => {
      return { subset: rows && this.data.rowsBetween(start, end, engine.shardPlans[index].start), grouping, finished };
    });
  }

  #nextStep(centers: Matrix, changed: Int32Array | undefined, { groupCount }: Grouping): Step {
    const { divergence, engine } = this.data;
    const before = this.#scores;
    const scores = this.#builder.prepare(centers, changed);
    const drift = before && groupCount > 0 ? measureDrift(before, scores, divergence, engine.packing) : undefined;
    this.#scores = scores;
    this.#age = drift ? this.#age + 1 : 0;
    // Centres move most at first, so column weights, which follow them, need an early renewal.
    const repivots =
      drift?.slopes && (this.#age === 1 || this.#age % 24 === 0 || (this.#age === 5 && divergence.scatter));
    return { scores, drift, pivots: repivots ? placePivots(scores, divergence, engine.packing) : undefined };
  }

  #add(subtotals: readonly Subtotal<ClusterRecords>[]): void {
    for (const { values, clusters } of finishRecords(subtotals)) this.totals.add(values, clusters);
  }

  async #recount(flags: Uint8Array, tally: Tally): Promise<void> {
    const subtotals = await this.data.engine.onShards((shard) => shard.call("recount", this.#id, flags, tally));
    this.totals.clear(flags, tally === "sums");
    this.#add(subtotals.flat());
    this.totals.findStale();
  }
}

/** Assigns the rows once, and lets `read` take what it needs. */
export async function withNearest<Result>(
  data: Dataset,
  centers: Matrix,
  tally: Tally | undefined,
  read: (partition: Partition) => Result | Promise<Result>,
): Promise<Result> {
  const partition = new Partition(data, centers.rows, { tally });
  await partition.assign(centers);
  const result = await read(partition);
  partition.close();
  return result;
}
