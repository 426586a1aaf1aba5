// Finds and explains a bad row. The engine spots that there is one as it loads the data, so this can afford to be slow.

import { KMeansError, show } from "../core/errors.js";
import { dot } from "../core/matrix.js";
import {
  joinMessages,
  type Mention,
  type Message,
  mention,
  type Suggestion,
  say,
  spellSettings,
} from "../core/message.js";
import type { Sliced } from "../core/pacing.js";
import { ANY_VALUE, type Divergence, EDGE_SMOOTHING, LARGEST_VALUE } from "../divergences/divergence.js";
import { flatSource } from "./arrays.js";
import { invalidData, isMissing, type RowSource, readRow, scanRows, selectRows } from "./row-source.js";
import { divergenceOf, excluding, fixedTransform, type Space, type SpaceSettings } from "./space.js";
import { type ColumnNames, featureSpans } from "./table.js";
import { applyTransform, type Transform } from "./transforms.js";

const TRANSFORM = mention.name("inputTransform");

interface Fault<Text = string | Message> {
  readonly column: number | undefined;
  /** Completes "but ...". */
  readonly need: Text;
}

/** What keeps a transformed row out of the divergence's domain. */
export function domainFault(values: Float64Array, divergence: Divergence): Fault<string> | undefined {
  const { name, domain, centerRule } = divergence;
  for (let column = 0; column < values.length; column++) {
    if (Math.abs(values[column]) <= LARGEST_VALUE && domain.contains(values[column])) continue;
    const need = Math.abs(values[column]) > LARGEST_VALUE ? `values within ±${LARGEST_VALUE}` : domain.description;
    return { column, need: `divergence ${show(name)} needs ${need}` };
  }
  if (centerRule === "direction" && !(dot(values, values) >= 1e-300)) {
    return { column: undefined, need: `divergence ${show(name)} needs a direction, which a row of zeros lacks` };
  }
  if (Number.isNaN(divergence.inspect?.(values))) {
    return { column: undefined, need: `that is outside the domain of divergence ${show(name)}` };
  }
  return undefined;
}

function transformRow(values: Float64Array, transform: Transform): Float64Array {
  return transform.name === "none" ? values : readRow(applyTransform(flatSource(values, values.length), transform), 0);
}

function rowFault(values: Float64Array, divergence: Divergence, transform: Transform): Fault | undefined {
  if (transform.name === "log1p" && values.some((value) => value <= -1)) {
    return { column: values.findIndex((value) => value <= -1), need: say`${TRANSFORM} "log1p" needs values above -1` };
  }
  if (transform.name === "normalizeL1" && values.every((value) => value === 0)) {
    return { column: undefined, need: say`${TRANSFORM} "normalizeL1" cannot scale a row of zeros to sum to 1` };
  }
  const fault = domainFault(transformRow(values, transform), divergence);
  if (!fault || transform.name === "none") return fault;
  return { ...fault, need: say`after ${TRANSFORM} ${show(transform.name)}, ${fault.need}` };
}

/** The numbers of the rows that are hardest to fit into a domain, ascending, and the least value in the data. */
function* extremeRows(source: RowSource): Sliced<{ rows: Int32Array; lowest: number }> {
  // The least value, the greatest, the least in all, the first that is not finite, and the first zero left unstored.
  const records = new Float64Array(5).fill(Infinity);
  const holders = new Int32Array(5);
  const visit = (values: ArrayLike<number>, row: number, start = 0, end = values.length): undefined => {
    const marks = [Infinity, Infinity, 0, 0, end - start < source.cols ? 0 : Infinity];
    for (let at = start; at < end; at++) {
      marks[0] = Math.min(marks[0], values[at]);
      marks[1] = Math.min(marks[1], -values[at]);
      marks[2] += Math.abs(values[at]);
    }
    if (Number.isFinite(marks[2])) marks[3] = Infinity;
    else marks.fill(Infinity, 0, 3);
    for (let kind = 0; kind < 5; kind++)
      if (marks[kind] < records[kind]) [records[kind], holders[kind]] = [marks[kind], row];
  };
  const { sparse } = source;
  if (!sparse) yield* scanRows(source, visit);
  else
    for (let row = 0; row < source.count; row++) visit(sparse.values, row, sparse.indptr[row], sparse.indptr[row + 1]);
  return { rows: Int32Array.from(new Set(holders)).sort(), lowest: records[0] };
}

/** Changes of options under which the data is valid. Each is tried before it is offered. */
function* workingFixes(source: RowSource, badRow: Float64Array, settings: SpaceSettings): Sliced<Suggestion[]> {
  const { rows, lowest } = yield* extremeRows(source);
  const trialRows = [badRow, ...Array.from(rows, (row) => readRow(source, row))].filter((row) =>
    row.every(Number.isFinite),
  );
  const shift = lowest < 0 ? { shiftValue: Math.ceil(-lowest * 1.001) + 1 } : {};
  const changes: Partial<SpaceSettings>[] = [
    { smoothing: EDGE_SMOOTHING },
    { inputTransform: "none" },
    { inputTransform: "epsilonShift", ...shift },
    ...(divergenceOf(settings).domainFixes ?? []),
    { divergence: "squaredEuclidean" },
  ];
  const works = (change: Partial<SpaceSettings>): boolean => {
    const changed = { ...settings, ...change };
    const divergence = divergenceOf(changed);
    const transform = fixedTransform(changed);
    // A few rows cannot vouch for the domain of a divergence that the user wrote.
    if (divergence.inspect || (transform?.name === "epsilonShift" && transform.factor <= 0)) return false;
    if (!transform) return divergence.domain === ANY_VALUE && divergence.centerRule !== "direction";
    return trialRows.every((values) => !rowFault(values, divergence, transform));
  };
  return changes.filter(works) as Suggestion[];
}

/** Untransformed rows, with what it takes to name them as the user would. */
export interface NumberedRows extends ColumnNames {
  readonly source: RowSource;
  /** The user's number for each row, where rows were left out. */
  readonly rows: Int32Array | undefined;
}

/** What to do about a cell that is not a finite number. */
function adviceOn(cell: unknown, column: number, names: ColumnNames, settings: SpaceSettings): string | Message {
  if (isMissing(cell)) {
    return say`Fill it in, or set ${mention.suggestion({ handleInvalid: "skip" })} to leave out rows with missing values.`;
  }
  const features = featureSpans(names);
  const feature = typeof cell === "string" && features.length > 1 && features.find(({ end }) => column < end);
  const remedy = feature ? say` If the column is text, fit with ${excluding(settings, [feature.name])}.` : "";
  return say`Every value must be a finite number.${remedy}`;
}

/** Throws for a row that is not finite numbers or, given a space, is outside it. */
export function* validateRows(numbered: NumberedRows, settings: SpaceSettings, space?: Space): Sliced<void> {
  let { source, rows, columns } = numbered;
  if (source.sparse && source.count > 0 && !space?.divergence.inspect) {
    // Making every sparse row dense could take minutes. A domain is an interval, so if any row is bad, one of these is.
    const extremes = (yield* extremeRows(source)).rows;
    source = selectRows(source, extremes);
    rows = extremes.map((row) => numbered.rows?.[row] ?? row);
  }
  const rowName = (row: number): Mention => mention.row(rows?.[row] ?? row);
  const place = (row: number, column: number): Message =>
    say`${rowName(row)}, column ${mention.column(columns?.[column], column)}`;
  let found: { row: number; values: Float64Array; fault: Fault } | undefined;

  yield* scanRows(source, (values, row) => {
    for (let column = 0; column < values.length; column++) {
      if (Number.isFinite(values[column])) continue;
      const cell = source.cell ? source.cell(row, column) : values[column];
      const advice = adviceOn(cell, column, numbered, settings);
      throw invalidData(say`${place(row, column)} is ${mention.value(cell)}. ${advice}`);
    }
    const fault = space && rowFault(values, space.divergence, space.transform);
    if (fault) found = { row, values: values.slice(), fault };
    return fault !== undefined;
  });
  if (!found) return;

  const { row, values, fault } = found;
  const subject =
    fault.column === undefined
      ? say`${rowName(row)} is [${values.slice(0, 6).join(", ")}${values.length > 6 ? ", ..." : ""}]`
      : say`${place(row, fault.column)} is ${mention.value(values[fault.column])}`;
  const fixes = (yield* workingFixes(source, values, settings)).map((fix) =>
    mention.suggestion(fix, `{ ${spellSettings(fix)} }`),
  );
  const advice = fixes.length > 0 ? say`, or fit with ${joinMessages(fixes, " or ")}` : "";
  throw new KMeansError("OUT_OF_DOMAIN", say`${subject}, but ${fault.need}. Correct or remove the row${advice}.`);
}
