import type { Table, Vector } from "apache-arrow";
import { KMeansError } from "../../index.js";
import { pickFeatures } from "../../io/index.js";
import type { Values } from "../flags.js";
import { mayBeSerialDates, show } from "../internals.js";
import { note } from "../terminal.js";

const MAX_LISTED = 12;

function list(items: readonly string[]): string {
  const more = items.length > MAX_LISTED ? ` and ${items.length - MAX_LISTED} more` : "";
  return items.slice(0, MAX_LISTED).join(", ") + more;
}

/** Why a column of numbers is no measurement: it holds what an earlier run added. */
function otherJob(column: string, values: Values): string | undefined {
  const { predictionCol, distanceCol, probabilityCol } = values;
  const added = ["prediction", "probabilities", predictionCol, distanceCol, probabilityCol];
  return added.includes(column) || added.includes(column.replace(/_\d+$/, "")) ? "an earlier result" : undefined;
}

/** The columns to cluster when the user names none. It says what it leaves out. */
export function defaultFeatures(table: Table, values: Values): string[] {
  const { exclude = [], weightCol } = values;
  const unwanted = new Set([...exclude, weightCol].map((name) => name?.normalize()));
  const candidates = table.schema.fields.flatMap(({ name }, at) => (unwanted.has(name.normalize()) ? [] : [at]));
  const choice = pickFeatures(candidates.length < table.numCols ? table.selectAt(candidates) : table);
  const features = choice.features.filter((column) => !otherJob(column, values));
  const leftOut = [
    ...choice.leftOut,
    ...choice.features.map((column) => ({ column, reason: otherJob(column, values) })),
  ]
    .filter(({ reason }) => reason)
    // Any text is as good as another, but a number that was passed over deserves its example.
    .map(({ column, reason }) => `${show(column)} (${reason?.replace(/^text, such as .*/s, "text")})`);
  if (features.length === 0) {
    const found = leftOut.length > 0 ? ` It has ${list(leftOut)}. To use a column anyway, name it with --columns.` : "";
    throw new KMeansError("INVALID_DATA", `The table has no column of measurements to cluster.${found}`);
  }
  if (leftOut.length > 0) note(`Left out ${list(leftOut)}. Choose the columns with --columns.`);
  for (const name of features.filter((column) => mayBeSerialDates(column, table.getChild(column) as Vector))) {
    note(`Column ${show(name)} may hold a spreadsheet's dates. If so, leave it out with --exclude.`);
  }
  return features;
}

/** The columns to blame for skipped rows, the emptiest first. */
export function describeGaps(table: Table, features: readonly string[]): string {
  const gaps = features
    .map((name) => ({ name, count: table.getChild(name)?.nullCount ?? 0 }))
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count);
  return list(gaps.map(({ name, count }) => `${count} in ${show(name)}`));
}
