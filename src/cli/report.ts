import type { Model, Progress } from "../index.js";
import { printable } from "./terminal.js";

const LINE_WIDTH = 120;
const MAX_SHOWN_COLUMNS = 40;
const GAP = "  ";

/** Six significant digits, but every digit before the point. */
export function formatNumber(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e15) return value.toExponential(5);
  return String(size >= 1e5 ? Math.round(value) : Number(value.toPrecision(6)));
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

export function describeProgress({ phase, iteration, cost }: Progress): string {
  const step = { seeding: "seeding, centre", iterating: "iteration", searching: "searching, round" }[phase];
  return `${step} ${iteration}, cost ${formatNumber(cost)}`;
}

/** Columns, each with its heading first, as lines. Those that do not fit go below, with the first column again. */
export function tabulate(columns: readonly (readonly string[])[]): string[] {
  const [first, ...others] = columns.map((column) => {
    const cells = column.map(printable);
    const width = cells.reduce((widest, cell) => Math.max(widest, cell.length), 0);
    return cells.map((cell) => cell.padStart(width));
  });
  const blocks = [first];
  for (const column of others) {
    const block = blocks[blocks.length - 1];
    const isFull =
      block !== first && block[0].length + GAP.length + column[0].length > (process.stdout.columns || LINE_WIDTH);
    blocks[blocks.length - (isFull ? 0 : 1)] = (isFull ? first : block).map((line, row) => line + GAP + column[row]);
  }
  return blocks.flatMap((block, index) => (index === 0 ? block : ["", ...block]));
}

/** Undefined for a model that leaves out no rows but those with a missing value. */
function outlierCount(model: Model): number | undefined {
  const { labels, summary } = model;
  if (!("threshold" in model)) return undefined;
  return labels && labels.filter((label) => label < 0).length - summary.skippedRows;
}

export function fitReport(model: Model, seconds: number): string[] {
  const { clusterSizes, cost, iterations, converged, backend, plan } = model.summary;
  const { columns = [] } = model;
  const centers = model.originalCenters();
  const outliers = outlierCount(model);
  const rows = clusterSizes.reduce((total, size) => total + size, outliers ?? 0);
  const hidden = columns.length - MAX_SHOWN_COLUMNS;
  const {
    divergence,
    inputTransform,
    distance = divergence,
  } = model.options as Model["options"] & { distance?: string };
  return [
    `${model.estimator}: ${counted(centers.length, "cluster")} in ${counted(rows, "row")} of ${counted(columns.length, "column")}`,
    "",
    ...tabulate([
      ["cluster", ...centers.map((_, cluster) => String(cluster))],
      ["size", ...clusterSizes.map(String)],
      ...columns
        .slice(0, MAX_SHOWN_COLUMNS)
        .map((name, at) => [name, ...centers.map((center) => formatNumber(center[at]))]),
    ]),
    ...(hidden > 0 ? [`... and ${counted(hidden, "more column")}, which --json prints`] : []),
    "",
    `cost        ${formatNumber(cost)} (${distance}${inputTransform === "none" ? "" : `, after ${inputTransform}`})`,
    ...("threshold" in model
      ? [`outliers    ${outliers}, labelled -1: farther than ${formatNumber(Number(model.threshold))}`]
      : []),
    `iterations  ${iterations}${converged ? "" : " (stopped before converging)"}`,
    `backend     ${backend} (${plan.adapter ?? counted(plan.threads, "thread")})`,
    `time        ${seconds.toFixed(2)} s`,
  ];
}

/** What `fit --json` prints. */
export function fitResult(model: Model): object {
  const { cost, clusterSizes, iterations, converged, skippedRows, backend, plan } = model.summary;
  return {
    centers: model.originalCenters(),
    cost,
    clusterSizes,
    columns: model.columns,
    estimator: model.estimator,
    iterations,
    converged,
    skippedRows,
    backend,
    adapter: plan.adapter,
    ...("threshold" in model && { threshold: model.threshold, outliers: outlierCount(model) }),
    ...("medoidIndices" in model && { medoidIndices: model.medoidIndices }),
    ...("scores" in model.summary && { scores: model.summary.scores }),
  };
}
