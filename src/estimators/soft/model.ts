import type { Matrix } from "../../core/matrix.js";
import { type Input, restoreRows } from "../../data/input.js";
import type { Data } from "../../data/read-data.js";
import type { AddedColumn } from "../../data/table.js";
import type { Dataset } from "../../engine/dataset.js";
import { forEachMembership } from "../../engine/reductions.js";
import type { RunOptions } from "../../engine/run-options.js";
import type { CenterSettings, IterationSettings } from "../../fitting/model-options.js";
import { Model, type ModelState } from "../../model/model.js";

export interface SoftSettings extends IterationSettings, CenterSettings {
  readonly beta: number | undefined;
  readonly minMembership: number;
  readonly probabilityCol: string;
}

/** A model's options hold the beta that was used, whether it was given or fitted. */
export interface FittedSoftSettings extends SoftSettings {
  readonly beta: number;
}

/** How soft a fit came out. */
export interface Softness {
  readonly freeEnergy: number;
  readonly effectiveNumberOfClusters: number;
}

/** Raises memberships to `least`. The others pay in proportion to what they have above it, so the sum stays 1. */
function raiseToFloor(memberships: Float64Array, k: number, least: number): void {
  for (let start = 0; start < memberships.length; start += k) {
    let lack = 0;
    let surplus = 0;
    for (let at = start; at < start + k; at++) {
      if (memberships[at] < least) lack += least - memberships[at];
      else surplus += memberships[at] - least;
    }
    if (lack === 0) continue;
    const kept = surplus > lack ? 1 - lack / surplus : 0;
    for (let at = start; at < start + k; at++) memberships[at] = least + kept * Math.max(0, memberships[at] - least);
  }
}

/** A model whose `transform` also adds `probabilityCol`. */
export class SoftModel extends Model {
  declare readonly options: FittedSoftSettings;
  /** What the fit lowers: the weighted sum over the training rows of −ln Σ exp(−beta · D) / beta. */
  readonly freeEnergy: number;
  /** How many clusters a training row is shared among, from 1 to k: e to the mean entropy of the memberships. */
  readonly effectiveNumberOfClusters: number;

  /** @internal */
  constructor(state: ModelState<FittedSoftSettings>, softness: Softness) {
    super("SoftKMeans", state);
    this.freeEnergy = softness.freeEnergy;
    this.effectiveNumberOfClusters = softness.effectiveNumberOfClusters;
  }

  /** Each row's membership of each cluster. A row's add up to 1, or are NaN if it is skipped. */
  predictSoft(data: Data, runOptions?: RunOptions): Promise<Matrix> {
    return this.matrixOf(data, runOptions, (rows) => this.#memberships(rows));
  }

  /** @internal */
  protected override savedParts(): Softness {
    return { freeEnergy: this.freeEnergy, effectiveNumberOfClusters: this.effectiveNumberOfClusters };
  }

  /** @internal */
  override async addedColumns(input: Input, run: RunOptions): Promise<Map<string, AddedColumn>> {
    const columns = await super.addedColumns(input, run);
    const cols = this.state.centers.rows;
    const memberships = (await this.withRows(input, run, (rows) => this.#memberships(rows))) ?? new Float64Array(0);
    const data = restoreRows(input, memberships, Number.NaN, cols);
    return columns.set(this.options.probabilityCol, { data, rows: input.table.source.count, cols });
  }

  async #memberships(rows: Dataset): Promise<Float64Array> {
    const { centers } = this.state;
    const { beta, minMembership } = this.options;
    const memberships = new Float64Array(rows.count * centers.rows);
    await forEachMembership(rows, centers, beta, (tile, start) => {
      raiseToFloor(tile, centers.rows, minMembership);
      memberships.set(tile, start * centers.rows);
    });
    return memberships;
  }
}
