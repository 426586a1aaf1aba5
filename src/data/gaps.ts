// Missing values: which rows have one, and which columns are to blame.
import { joinMessages, type Message, mention, say } from "../core/message.js";
import type { Sliced } from "../core/pacing.js";
import { isMissing, type RowSource, scanRows } from "./row-source.js";
import { excluding, type SpaceSettings } from "./space.js";
import { type ColumnNames, featureSpans, MAX_LISTED } from "./table.js";

export interface Gaps {
  readonly rows: number;
  /** Rows left out for a missing value. */
  readonly skipped: number;
  /** The missing values in each column, if there are any. */
  readonly byColumn?: Float64Array | undefined;
}

/** Flags the rows that have a missing value, and nothing worse. */
export function* findMissing(
  source: RowSource,
  weights: Float64Array | undefined,
): Sliced<{ missing: Uint8Array; byColumn: Float64Array | undefined }> {
  const missing = new Uint8Array(source.count);
  let byColumn: Float64Array | undefined;
  const flag = (row: number, col: number): void => {
    missing[row] = 1;
    byColumn ??= new Float64Array(source.cols);
    byColumn[col]++;
  };
  if (source.sparse) {
    const { indptr, indices, values } = source.sparse;
    for (let row = 0; row < source.count; row++) {
      for (let entry = indptr[row]; entry < indptr[row + 1]; entry++) {
        if (Number.isNaN(values[entry])) flag(row, indices[entry]);
      }
    }
  } else {
    yield* scanRows(source, (values, row) => {
      for (let col = 0; col < values.length; col++) {
        if (Number.isNaN(values[col]) && (!source.cell || isMissing(source.cell(row, col)))) flag(row, col);
      }
      return false;
    });
  }
  for (let row = 0; weights && row < weights.length; row++) if (Number.isNaN(weights[row])) missing[row] = 1;
  return { missing, byColumn };
}

export function addGaps(a: Gaps, b: Gaps): Gaps {
  const byColumn = b.byColumn?.map((count, col) => count + (a.byColumn?.[col] ?? 0)) ?? a.byColumn;
  return { rows: a.rows + b.rows, skipped: a.skipped + b.skipped, byColumn };
}

/** The fewest features, emptiest first, without which half of the rows are sure to be whole. Never all of them. */
export function blameColumns(
  { rows, byColumn }: Gaps,
  names: ColumnNames,
  settings: SpaceSettings,
): Message | undefined {
  const features = featureSpans(names)
    .map(({ name, start, end }) => ({
      name,
      count: byColumn?.subarray(start, end).reduce((a, b) => Math.max(a, b)) ?? 0,
    }))
    .sort((a, b) => b.count - a.count);
  let left = features.reduce((total, { count }) => total + count, 0);
  const worst = features.slice(0, -1).filter(({ count }) => {
    const isNeeded = 2 * left > rows;
    left -= count;
    return isNeeded;
  });
  if (worst.length === 0) return undefined;
  const counts = worst.slice(0, MAX_LISTED).map(({ name, count }) => say`${mention.column(name)} is empty in ${count}`);
  const advice = excluding(
    settings,
    worst.map(({ name }) => name),
  );
  return say`Of the ${rows} rows, ${joinMessages(counts, ", ")}. To keep those rows, use ${advice}.`;
}

/** A warning, if gaps have cost most of the rows. */
export function gapWarnings(gaps: Gaps, names: ColumnNames, settings: SpaceSettings): Message[] {
  const cause = 2 * gaps.skipped > gaps.rows && blameColumns(gaps, names, settings);
  return cause ? [say`${mention.option("handleInvalid")} left out most rows. ${cause}`] : [];
}
