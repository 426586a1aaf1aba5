import { rowOf } from "../../core/matrix.js";
import type { Dataset } from "../../engine/dataset.js";
import { weightedCost } from "../../fitting/seeding/plus-plus.js";
import type { LabelRule } from "../../model/label-rule.js";
import { Model, type ModelState } from "../../model/model.js";
import { isKept } from "./trimming.js";

/** A model that gives the label −1 to a row that is far from every centre. */
export class TrimmedModel extends Model {
  /** The largest divergence of a training row that was kept. */
  readonly threshold: number;

  /** @internal */
  constructor(state: ModelState, threshold: number) {
    super("TrimmedKMeans", state);
    this.threshold = threshold;
  }

  /** @internal */
  protected override savedParts(): object {
    return { threshold: this.threshold };
  }

  /** @internal */
  protected override labelRule(): LabelRule {
    const nearest = super.labelRule();
    const { centers, space } = this.state;
    const unlessFar = (label: number, distance: number): number => (isKept(distance, this.threshold) ? label : -1);
    return {
      async assign(rows) {
        const { labels, distances = new Float64Array(0) } = await nearest.assign(rows, true);
        return { labels: labels.map((label, row) => unlessFar(label, distances[row])), distances };
      },
      labelOf(point, row) {
        const label = nearest.labelOf(point, row);
        return unlessFar(label, space.divergence.distance(point.values, rowOf(centers, label)));
      },
    };
  }

  /** Outliers cost nothing, as in the summary. @internal */
  protected override async costOf(rows: Dataset): Promise<number> {
    const { distances = new Float64Array(0) } = await super.labelRule().assign(rows, true);
    const kept = distances.map((distance) => (isKept(distance, this.threshold) ? distance : 0));
    return weightedCost(rows, kept);
  }
}
