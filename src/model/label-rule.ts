import { type Matrix, rowsOf } from "../core/matrix.js";
import type { RowSource } from "../data/row-source.js";
import { UsedColumns } from "../data/used-columns.js";
import type { Divergence } from "../divergences/divergence.js";
import type { Dataset } from "../engine/dataset.js";
import { NearestCenter } from "../engine/direct/nearest-center.js";
import type { Point } from "../engine/direct/points.js";
import { withNearest } from "../engine/partition.js";

/** Each row's label, and its divergence from that centre if that was asked for. */
export interface Assignment {
  readonly labels: Int32Array;
  readonly distances?: Float64Array | undefined;
}

/** How a model labels rows. The two forms must agree, and are one object so that neither is replaced alone. */
export interface LabelRule {
  /** Many rows, in the engine. */
  assign(rows: Dataset, withDistances: boolean): Promise<Assignment>;
  /** One valid row, in plain JavaScript. `row` is the user's number for it. */
  readonly labelOf: (point: Point, row: number) => number;
  /** Sparse rows without the columns that play no part, and the rule for those. Distances may differ in the last digit. */
  narrowed?(source: RowSource): [RowSource, LabelRule] | undefined;
}

export function nearestCenterRule(centers: Matrix, divergence: Divergence): LabelRule {
  const nearest = new NearestCenter(rowsOf(centers), divergence);
  return {
    assign: (rows, withDistances) =>
      withNearest(rows, centers, undefined, async (partition) => ({
        labels: await partition.labels(),
        distances: withDistances ? await partition.distances() : undefined,
      })),
    labelOf: (point) => nearest.of(point),
    narrowed(source) {
      const columns = source.sparse && UsedColumns.of([source], divergence, rowsOf(centers));
      return columns && [columns.narrowRows(source), nearestCenterRule(columns.narrowAll(centers), divergence)];
    },
  };
}
