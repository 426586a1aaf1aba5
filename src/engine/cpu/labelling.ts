import { ceilLog2, powerOfTwo } from "../../core/math.js";
import { lowerBound } from "../../core/matrix.js";
import type { Sliced } from "../../core/pacing.js";
import { MAX_SLICE_ROWS, PruningMethod, type Structs } from "../../generated/kernel-abi.js";
import type { Candidates } from "../candidates.js";
import type { Drift, Pivots } from "../drift.js";
import { coarseBytes, type Grouping } from "../groups.js";
import type { ClusterRecords, Subtotal } from "../pairwise-sum.js";
import type { Scores } from "../score-table.js";
import { BoxTrees } from "./box-trees.js";
import { CandidateChooser } from "./candidate-chooser.js";
import type { Pointer } from "./heap.js";
import { loadBySlot, loadVectors } from "./load-scores.js";
import { type Changes, PartTotals, type Tally } from "./part-totals.js";
import { ResidentScores } from "./resident-scores.js";
import type { StoredRows } from "./stored-rows.js";

/** New centres. Without a drift, every row is screened. */
export interface Step {
  readonly scores: Scores;
  readonly drift?: Drift | undefined;
  readonly pivots?: Pivots | undefined;
  /** Labels to take, in place of the nearest centres. */
  readonly labels?: Int32Array | undefined;
  /** The centres to choose among, in place of all. With `labels`, the rows take those first. */
  readonly candidates?: Candidates | undefined;
}

export type { Tally };

export interface PassResult extends Changes {
  readonly undecidedRows: number;
  readonly scoredPairs: number;
}

/** The labels of some of a shard's rows for k centres, and the bounds that carry them from one step to the next. */
export class Labelling {
  protected readonly rows: StoredRows;
  protected readonly count: number;
  readonly #k: number;
  readonly #grouping: Grouping;
  readonly #totals: PartTotals;
  protected readonly state: Structs["labelling"];
  readonly #pruning: Omit<Structs["pruning"], "driftTable" | "carry" | keyof BoxTrees["state"]>;
  readonly #trees: BoxTrees | undefined;
  protected readonly chooser: CandidateChooser;
  readonly #latest: ResidentScores;

  constructor(rows: StoredRows, subset: Int32Array | undefined, k: number, grouping: Grouping) {
    const { machine, layout, stride } = rows;
    const count = subset?.length ?? layout.count;
    const hasRadii = grouping.groupCount > 0 && layout.formula !== "absolute";
    // Without bounds a coarse row is used once, so a ring that holds a slice will do.
    const ring = grouping.groupCount ? 0 : powerOfTwo(ceilLog2(rows.sliceRows(k)));
    const allocate = (bytes: number): Pointer => machine.heap.allocate(this, bytes);
    const groupOfCenter = new Int32Array(k + 1);
    grouping.centerOfSlot.forEach((center, slot) => {
      groupOfCenter[center] = slot / grouping.groupSlots;
    });
    this.rows = rows;
    this.count = count;
    this.#k = k;
    this.#grouping = grouping;
    this.state = {
      subset: subset ? machine.copy(this, subset) : 0,
      labels: allocate(count * 4),
      coarseRows: grouping.coarse ? allocate((ring || count) * coarseBytes(layout.cols)) : 0,
      coarseNorms: grouping.coarse ? allocate((ring || count) * 4) : 0,
      coarseMask: ring - 1,
    };
    const boundaries = new Int32Array(layout.partBoundaries.map((row) => (subset ? lowerBound(subset, row) : row)));
    this.#totals = new PartTotals(rows, this.state.labels, k, boundaries);
    this.#pruning = {
      method: PruningMethod[grouping.method],
      groupCount: grouping.groupCount,
      groupSlots: grouping.groupSlots,
      groupOfCenter: machine.copy(this, groupOfCenter),
      gaps: allocate(count * grouping.groupCount * 4),
      radii: hasRadii ? allocate(count * 4) : 0,
      pivots: hasRadii ? allocate(k * stride * 4) : 0,
      metrics: hasRadii ? allocate(k * stride * 8) : 0,
    };
    this.#trees = grouping.method === "kdTree" ? new BoxTrees(machine, this, count) : undefined;
    this.#latest = new ResidentScores(rows, grouping);
    this.chooser = new CandidateChooser(rows, count);
    machine.view(Int32Array, this.state.labels, count).fill(-1);
  }

  close(): void {
    this.rows.machine.heap.release(this);
    this.chooser.close();
    this.#latest.close();
  }

  /** Labels every row for the new centres. */
  assign(step: Step, tally: Tally | undefined): Sliced<PassResult> {
    return this.withStep(step, (owner) => {
      const { machine } = this.rows;
      if (step.labels || step.candidates) return this.#relabelWithoutScreen(owner, step, tally);
      const queue = machine.heap.allocate(owner, MAX_SLICE_ROWS * 4);
      return this.relabel(tally, (start, end) => {
        const queued = machine.kernels.prune(start, end, step.drift !== undefined, queue);
        machine.kernels.screenQueue(queue, queued);
        return queued;
      });
    });
  }

  /** The totals, from scratch, of the clusters that are flagged. */
  *recount(wanted: Uint8Array, tally: Tally): Sliced<Subtotal<ClusterRecords>[]> {
    const { machine } = this.rows;
    const { subtotals } = yield* this.withStep(undefined, (owner) => {
      const flags = machine.copy(owner, wanted);
      return this.#totals.follow(tally, 0, (start, end) => machine.kernels.forgetClusters(start, end, flags));
    });
    return subtotals;
  }

  labels(): Int32Array {
    return this.rows.machine.view(Int32Array, this.state.labels, this.count).slice();
  }

  /** Each row's divergence from its centre. */
  *distances(): Sliced<Float64Array> {
    const { machine } = this.rows;
    const distances = new Float64Array(this.count);
    yield* this.withStep(undefined, (owner) => {
      const out = machine.heap.allocate(owner, MAX_SLICE_ROWS * 8);
      return this.rows.inSlices(0, this.count, 0, (start, end) => {
        machine.kernels.measureRows(start, end, out);
        distances.set(machine.view(Float64Array, out, end - start), start);
      });
    });
    return distances;
  }

  /** Runs `work` with this labelling and its latest centres in the kernels' structs. Only a step readies the screen. */
  protected *withStep<Result>(step: Step | undefined, work: (owner: object) => Sliced<Result>): Sliced<Result> {
    const { machine } = this.rows;
    const owner = {};
    machine.set("labelling", this.state);
    machine.update("pruning", this.#pruning);
    this.#latest.useCenters(step?.scores);
    if (step && !step.labels && !step.candidates) {
      this.#latest.useTable();
      if (step.drift) yield* this.#loadDrift(owner, step.drift, step.pivots, step.scores.gamma);
      if (this.#trees) yield* this.#trees.propose(owner);
    }
    const result = yield* work(owner);
    machine.heap.release(owner);
    return result;
  }

  *#loadDrift(owner: object, drift: Drift, pivots: Pivots | undefined, gamma: number): Sliced<void> {
    const rows = this.rows;
    const { machine } = rows;
    const state = this.#pruning;
    const { groupCount, centerOfSlot } = this.#grouping;
    if (pivots) {
      machine.write(state.pivots, pivots.points);
      machine.write(state.metrics, pivots.metrics);
      machine.view(Float32Array, state.radii, this.count).fill(0);
    }
    machine.update("pruning", {
      carry: drift.carry,
      driftTable: machine.heap.allocate(owner, this.#k * groupCount * 8),
    });
    const slopes = drift.slopes ? loadVectors(rows, owner, centerOfSlot, drift.slopes) : 0;
    const lows = loadBySlot(rows, owner, centerOfSlot, drift.lows);
    const highs = loadBySlot(rows, owner, centerOfSlot, drift.highs);
    // One γ each for the pivot's product, the rate, the radius and the factor of 1 + γ in the scores' unit.
    yield* rows.inSlices(0, this.#k, 4 * this.#k, (start, end) => {
      machine.kernels.tabulateDrift(start, end, slopes, lows, highs, 4 * gamma);
    });
  }

  #relabelWithoutScreen(
    owner: object,
    { scores, labels, candidates }: Step,
    tally: Tally | undefined,
  ): Sliced<PassResult> {
    const chooser = candidates && this.chooser.open(owner, scores, candidates);
    const label = (start: number, end: number): number => {
      if (labels) this.rows.machine.write(this.state.labels + start * 4, labels.subarray(start, end));
      chooser?.choose(start, end);
      return 0;
    };
    return this.relabel(tally, label, chooser?.met ?? 0);
  }

  /** `label` relabels a slice, and returns how many of its rows met every centre. `met` sizes the slices. */
  protected *relabel(
    tally: Tally | undefined,
    label: (start: number, end: number) => number,
    met = this.#k,
  ): Sliced<PassResult> {
    let changes: Changes = { moved: 0, subtotals: [] };
    let screened = 0;
    const labelSlice = (start: number, end: number): void => {
      screened += label(start, end);
    };
    if (tally) changes = yield* this.#totals.follow(tally, met, labelSlice);
    else yield* this.rows.inSlices(0, this.count, met, labelSlice);
    const { scoredPairs, undecidedRows } = this.rows.machine.takeCounts();
    return { ...changes, scoredPairs: scoredPairs + screened * this.#k, undecidedRows };
  }
}
