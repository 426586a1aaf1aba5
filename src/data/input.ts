// From what the user passed to the rows and weights that the engine loads.

import type { KMeansError } from "../core/errors.js";
import { sum } from "../core/matrix.js";
import { type Message, mention, say } from "../core/message.js";
import { invalidOption } from "../core/options.js";
import type { Sliced } from "../core/pacing.js";
import { flatSource } from "./arrays.js";
import { blameColumns, findMissing, type Gaps } from "./gaps.js";
import { weighPixels } from "./image.js";
import { readData } from "./read-data.js";
import { invalidData, isMissing, type RowSource, selectRows } from "./row-source.js";
import { divergenceOf, fixedTransform, type Space, type SpaceSettings } from "./space.js";
import type { ColumnChoice, Table } from "./table.js";
import { applyTransform, type ColumnMoments, measureColumns, standardization } from "./transforms.js";
import { type NumberedRows, validateRows } from "./validate.js";

/** Rows for the engine. */
export interface Rows {
  /** Transformed, but not yet checked. */
  readonly source: RowSource;
  readonly weights?: Float64Array | undefined;
  /** The user's number for each row of `source`, unless they are all there. */
  readonly kept?: Int32Array | undefined;
  /** Throws an error that names the first bad row, if there is one. The engine calls it when it has reason to. */
  explain?(): Sliced<void>;
}

export interface Input extends Rows {
  readonly table: Table;
  readonly space: Space;
  /** Rows left out for a missing value, and the missing values in each column if there are any. */
  readonly skipped: number;
  readonly missingByColumn: Float64Array | undefined;
  /** Rows left out for a weight of 0, which therefore cannot sway a fit even by rounding. They still get labels. */
  readonly weightless: Input | undefined;
}

export interface InputRequest {
  readonly settings: SpaceSettings;
  /** The space of a fitted model. Without it, the space is fitted to this data. */
  readonly space?: Space | undefined;
  /** "required" reads `weightCol`, "optional" does so if the data has that column, and "ignored" has no weights. */
  readonly weighting: "required" | "optional" | "ignored";
  readonly weights?: ArrayLike<number> | undefined;
  /** As in `ColumnChoice`. */
  readonly partial?: boolean | undefined;
}

export function columnChoice({ settings, space }: InputRequest): ColumnChoice {
  const exclude = settings.exclude === undefined ? undefined : [settings.exclude].flat();
  const named = settings.features === undefined ? undefined : [settings.features].flat();
  // Options such as weightCol and predictionCol name columns that have another job.
  const reserved = Object.entries(settings).flatMap(([name, value]) => (name.endsWith("Col") ? [value] : []));
  const features = space?.features ?? named?.filter((name) => !exclude?.includes(name));
  if (features?.length === 0)
    throw invalidOption(say`${mention.option("exclude")} leaves none of ${mention.name("features")} to cluster.`);
  return { features, exclude, reserved, columns: space?.columns, parsesText: named !== undefined };
}

export function checkShape(table: Table, { settings, space }: InputRequest): void {
  const { count, cols } = table.source;
  if (!space && count === 0) throw invalidData("The data has no rows.");
  const naming = settings.features ? "features" : settings.exclude?.length ? "exclude" : undefined;
  if (!space && naming && !table.features) {
    throw invalidOption(
      say`${mention.option(naming)} names columns, but this data has no column names. Pass records or a table.`,
    );
  }
  if (space && count > 0 && cols !== space.cols) {
    const advice =
      cols === 1 ? mention.code("flatList", " A flat list is one column, so write a single row as [[...]].") : "";
    throw invalidData(say`The model was fitted on ${space.cols} columns, but the data has ${cols}.${advice}`);
  }
}

function weightSource(
  table: Table,
  { settings: { weightCol }, weighting, weights }: InputRequest,
): RowSource | undefined {
  if (weighting === "ignored") return undefined;
  if (weights) {
    if (weights.length === table.source.count) return flatSource(weights, 1);
    throw invalidOption(
      say`${mention.option("weights")} has ${weights.length} values, but the data has ${table.source.count} rows.`,
    );
  }
  if (table.weights) return flatSource(table.weights, 1);
  if (weightCol === undefined || (weighting === "optional" && !table.has?.(weightCol))) return undefined;
  const column = table.column?.(weightCol);
  if (column?.cols === 1) return column;
  throw invalidOption(
    say`${mention.option("weightCol")} needs a column ${mention.column(weightCol)} of single numbers.${mention.code("weights", " Or pass weights instead.")}`,
  );
}

/** A missing weight is left as NaN if rows with missing values are to be skipped. */
export function readWeights(table: Table, request: InputRequest): Float64Array | undefined {
  const source = weightSource(table, request);
  const weights = source && checkedWeights(source, table, request);
  return table.alpha && request.weighting !== "ignored" ? weighPixels(table.alpha, weights) : weights;
}

function checkedWeights(source: RowSource, table: Table, request: InputRequest): Float64Array {
  const weights = new Float64Array(source.count);
  source.read(0, source.count, weights);
  for (let row = 0; row < weights.length; row++) {
    if (weights[row] >= 0 && weights[row] <= 1e50) continue;
    const cell = source.cell ? source.cell(row, 0) : weights[row];
    if (isMissing(cell) && request.settings.handleInvalid === "skip") continue;
    const column =
      request.weights || table.weights ? "weights" : say`column ${mention.column(request.settings.weightCol)}`;
    throw invalidData(
      say`${mention.row(row)} has the weight ${mention.value(cell)} in ${column}. Weights must be numbers from 0 to 1e50.`,
    );
  }
  return weights;
}

export function gapsOf({ table, skipped, missingByColumn }: Input): Gaps {
  return { rows: table.source.count, skipped, byColumn: missingByColumn };
}

/** The rows that pass, or undefined if all do. */
function rowsWhere(count: number, passes: (row: number) => boolean): Int32Array | undefined {
  const rows = new Int32Array(count);
  let found = 0;
  for (let row = 0; row < count; row++) if (passes(row)) rows[found++] = row;
  return found < count ? rows.slice(0, found) : undefined;
}

export function noRowsLeft(count: number, skipped: number, advice?: Message): KMeansError {
  const cause = skipped === count ? "a missing value" : "a weight of 0";
  return invalidData(say`No rows are left to fit: each has ${cause}.${advice ? say` ${advice}` : ""}`);
}

/** `moments` are needed to standardize, and only then. */
export function fitSpace(
  settings: SpaceSettings,
  shape: Pick<Space, "cols" | "features" | "columns">,
  moments: ColumnMoments | undefined,
): Space {
  const transform = fixedTransform(settings) ?? standardization(moments as ColumnMoments);
  if (transform.name === "standardize" && !transform.deviations.every(Number.isFinite)) {
    throw invalidData("The values are too large to standardize: their squares overflow. Scale them down.");
  }
  return { divergence: divergenceOf(settings), transform, ...shape };
}

export function* readInput(data: unknown, request: InputRequest): Sliced<Input> {
  const table = readData(data, { ...columnChoice(request), partial: request.partial });
  checkShape(table, request);
  return yield* inputOf(table, readWeights(table, request), request.settings, request.space);
}

/** Without a space, one is fitted to these rows. */
export function* inputOf(
  table: Table,
  allWeights: Float64Array | undefined,
  settings: SpaceSettings,
  space: Space | undefined,
): Sliced<Input> {
  const { count, cols } = table.source;
  const { features, columns } = table;
  const { missing, byColumn } = settings.handleInvalid === "skip" ? yield* findMissing(table.source, allWeights) : {};
  const skipped = missing ? sum(missing) : 0;
  const numbered = (rows: Int32Array | undefined): NumberedRows => ({
    source: rows ? selectRows(table.source, rows) : table.source,
    rows,
    features,
    columns,
  });

  const kept =
    allWeights || skipped ? rowsWhere(count, (row) => !missing?.[row] && allWeights?.[row] !== 0) : undefined;
  const active = numbered(kept);
  const weights = allWeights && kept ? Float64Array.from(kept, (row) => allWeights[row]) : allWeights;
  if (!space) {
    if (active.source.count === 0)
      throw noRowsLeft(count, skipped, blameColumns({ rows: count, skipped, byColumn }, table, settings));
    const moments = fixedTransform(settings) ? undefined : yield* measureColumns(active.source, weights);
    if (moments && !Number.isFinite(sum(moments.squares))) yield* validateRows(active, settings);
    space = fitSpace(settings, { cols, features, columns }, moments);
  }
  const transformed = (part: NumberedRows, fitted: Space, own?: Float64Array, weightless?: Input): Input => ({
    weights: own,
    source: applyTransform(part.source, fitted.transform),
    explain: () => validateRows(part, settings, fitted),
    table,
    space: fitted,
    kept: part.rows,
    skipped,
    missingByColumn: byColumn,
    weightless,
  });

  let weightless: Input | undefined;
  if (active.source.count + skipped < count) {
    const idle = numbered(rowsWhere(count, (row) => !missing?.[row] && allWeights?.[row] === 0));
    yield* validateRows(idle, settings, space);
    weightless = transformed(idle, space);
  }
  return transformed(active, space, weights, weightless);
}

/** Puts values for the rows of `input.source` at the user's row numbers, `width` a row, and `gap` in the others. */
export function restoreRows<Values extends Int32Array | Float64Array>(
  input: Input,
  values: Values,
  gap: number,
  width = 1,
): Values {
  const { kept, table } = input;
  if (!kept) return values;
  const all = (
    values instanceof Int32Array
      ? new Int32Array(table.source.count * width)
      : new Float64Array(table.source.count * width)
  ).fill(gap);
  for (let index = 0; index < kept.length; index++) {
    for (let col = 0; col < width; col++) all[kept[index] * width + col] = values[index * width + col];
  }
  return all as Values;
}
