// Signs that a fit of named columns is a sound model of the wrong thing.
import { type Matrix, sum } from "../core/matrix.js";
import { joinMessages, type Message, mention, say } from "../core/message.js";
import type { Warnings } from "../core/warnings.js";
import { countsRows, identifierKind } from "./identifiers.js";
import { type RowSource, readRow } from "./row-source.js";
import { excluding, type Space, type SpaceSettings } from "./space.js";
import { featureSpans, MAX_LISTED } from "./table.js";

/** The sample that the columns are judged by: at most so many rows, and fewer if they are wide. */
const SAMPLE_ROWS = 2000;
const SAMPLE_VALUES = 2 ** 18;
const MIN_SAMPLE_ROWS = 16;
/** Its multiples spread evenly, and fall in step with no period that the rows may have. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** A column's part of the variance above which it may decide alone, and above which it surely does. */
const DOMINANT = 0.95;
const OVERWHELMING = 0.9999;

/** The rows of a fit, untransformed. */
export interface FittedRows {
  readonly source: RowSource;
  /** The rows of `source` that were fitted, unless all were. */
  readonly kept?: ArrayLike<number> | undefined;
  /** The user's number for each row of `source`, if it is a sample. */
  readonly numbers?: ArrayLike<number> | undefined;
}

interface Column {
  readonly name: string;
  readonly col: number;
  readonly values: Float64Array;
}

interface Sample {
  /** The user's number for each row. */
  readonly rows: number[];
  /** The features that are single numbers. The entries of a vector belong together, and are not judged one by one. */
  readonly columns: Column[];
  /** Of every column. */
  readonly variances: Float64Array;
}

function sampleColumns({ source, kept, numbers }: FittedRows, space: Space): Sample | undefined {
  const scalars = featureSpans(space).filter(({ name, start }) => space.columns?.[start] === name);
  const count = kept?.length ?? source.count;
  if (scalars.length === 0 || count < 2) return undefined;
  const size = Math.min(count, SAMPLE_ROWS, Math.max(MIN_SAMPLE_ROWS, Math.floor(SAMPLE_VALUES / source.cols)));
  const columns = scalars.map(({ name, start }) => ({ name, col: start, values: new Float64Array(size) }));
  const [values, means, variances] = [0, 0, 0].map(() => new Float64Array(source.cols));
  const rows = Array.from({ length: size }, (_, index) => {
    const place = size === count ? index : Math.floor(((index + ((index * GOLDEN_RATIO) % 1)) * count) / size);
    const row = kept?.[place] ?? place;
    readRow(source, row, values);
    for (const column of columns) column.values[index] = values[column.col];
    for (let col = 0; col < values.length; col++) {
      const step = values[col] - means[col];
      means[col] += step / (index + 1);
      variances[col] += (step * (values[col] - means[col])) / size;
    }
    return numbers?.[row] ?? row;
  });
  return { rows, columns, variances };
}

/** The mean squared distance of a column's values from the nearest centre, along that column alone. */
function varianceLeft({ col, values }: Column, { data, rows, cols }: Matrix): number {
  const squares = values.map((value) => {
    let least = Infinity;
    for (let center = 0; center < rows; center++) least = Math.min(least, Math.abs(value - data[center * cols + col]));
    return least * least;
  });
  return sum(squares) / values.length;
}

/**
 * Groups that lie far apart along one column also give it nearly all the variance. What marks a column in larger
 * units is that it still outweighs the others once the centres have accounted for all they can.
 */
function dominantColumn({ columns, variances }: Sample, centers: Matrix): Column | undefined {
  const total = sum(variances);
  const column = columns.find(({ col }) => variances[col] > DOMINANT * total);
  if (!column) return undefined;
  const others = sum(variances.filter((_, col) => col !== column.col));
  const decides = variances[column.col] > OVERWHELMING * total || varianceLeft(column, centers) > 2 * others;
  return others > 0 && decides ? column : undefined;
}

/** About ids, indexes and timestamps among the features, and about a column that outweighs all the others. */
export function columnWarnings(fitted: FittedRows, space: Space, settings: SpaceSettings, centers: Matrix): Message[] {
  // A column that was named alone is meant, as when timestamps are grouped into sessions.
  const sample = space.cols === 1 && settings.features ? undefined : sampleColumns(fitted, space);
  if (!sample) return [];
  const warnings: Message[] = [];
  const identifiers = sample.columns.flatMap(({ name, col, values }) => {
    const kind =
      identifierKind(name, values) ??
      (col === 0 && space.cols > 1 && countsRows(values, sample.rows) && "the row number");
    return kind && sample.variances[col] > 0 ? [{ name, kind }] : [];
  });
  const names = identifiers.map(({ name }) => name);
  if (names.length > 0) {
    const found = identifiers
      .slice(0, MAX_LISTED)
      .map(({ name, kind }) => say`${mention.column(name)} looks like ${kind}`);
    const advice =
      names.length === space.cols
        ? "Nothing else was"
        : say`Leave ${names.length > 1 ? "them" : "it"} out with ${excluding(settings, names)}`;
    warnings.push(say`Among the columns that were clustered, ${joinMessages(found, ", ")}. ${advice}.`);
  }
  // Only these divergences add up the columns in their own units, and allow the negative values of standardizing.
  const addsUnits = space.transform.name === "none" && ["gaussian", "laplace"].includes(space.divergence.likelihood);
  const dominant = addsUnits ? dominantColumn(sample, centers) : undefined;
  if (dominant && !names.includes(dominant.name)) {
    const percent = Math.floor((1000 * sample.variances[dominant.col]) / sum(sample.variances)) / 10;
    const advice = say`To let every column count, use ${mention.suggestion({ inputTransform: "standardize" })}`;
    warnings.push(
      say`Column ${mention.column(dominant.name)} has ${Math.min(percent, 99.9)}% of the variance, so it decides the clusters almost alone. ${advice}.`,
    );
  }
  return warnings;
}

/** The warnings that are about the choice of columns, which the first batch settles for a whole stream. */
export function lastingWarnings({ warningDetails = [] }: Warnings): Message[] {
  return warningDetails
    .filter(({ columnName, option }) => columnName !== undefined && option === undefined)
    .map(({ parts }) => parts);
}
