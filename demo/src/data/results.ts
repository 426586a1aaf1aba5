import type { Elbow, Fitted, Model } from "generalized-kmeans";
import { pickFeatures } from "generalized-kmeans/io";
import { linearAxes } from "../plot/axes.js";
import { clusterColor } from "../plot/colors.js";
import { lineChart } from "../plot/line-chart.js";
import type { Marker, Plot } from "../plot/plot.js";
import { element, find, showFigures, table } from "../shared/dom.js";
import { counted, formatNumber } from "../shared/format.js";
import { type Projection, project } from "./projection.js";
import { MOST_COLUMNS, type Source } from "./source.js";

const MOST_CHARACTERS = 80;

function cellText(value: unknown): string {
  const text = value === null || value === undefined ? "" : String(value);
  return text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text;
}

/** The file's name, its first rows, and a checkbox for each column. */
export function showSource(root: HTMLElement, { file, table: rows, preview }: Source): void {
  const { features, leftOut } = pickFeatures(rows);
  const reasons = new Map(leftOut.map(({ column, reason }) => [column, reason]));
  const picked = new Set(features);
  const names = rows.schema.fields.map(({ name }) => name);
  const boxes = names.map((name) => {
    const box = element("input", { type: "checkbox", name: "feature", value: name });
    box.checked = picked.has(name);
    return element("label", { class: "check" }, box, name, element("small", {}, reasons.get(name) ?? ""));
  });
  find(root, "#columns").replaceChildren(...boxes);
  find(root, "#file-name").textContent = file.name;

  const head = preview.schema.fields.map(({ name }) => name);
  const cells = Array.from({ length: preview.numRows }, (_, row) =>
    head.map((_, column) => cellText(preview.getChildAt(column)?.get(row))),
  );
  find(root, "#preview").replaceChildren(table(head, cells));
}

export function showScores(root: HTMLElement, { scores, suggestedK }: Elbow, { centers, summary }: Model): void {
  const chosen = centers.length;
  const costs = scores.map(({ k, cost }) => [k, cost] as const);
  const silhouettes = scores.map(({ k, silhouette }) => [k, silhouette ?? Number.NaN] as const);
  find(root, "#elbow").replaceChildren(lineChart(costs, { title: "The cost for each k", height: 165, chosen }));
  find(root, "#silhouette").replaceChildren(
    lineChart(silhouettes, { title: "The silhouette for each k", height: 165, chosen }),
  );
  showFigures(find(root, ".figures"), {
    Rows: formatNumber(summary.clusterSizes.reduce((total, size) => total + size)),
    "Skipped as incomplete": formatNumber(summary.skippedRows),
    "Suggested k": String(suggestedK),
    Silhouette: scores.find(({ k }) => k === chosen)?.silhouette?.toFixed(2) ?? "–",
    Cost: formatNumber(summary.cost),
  });
}

export function showCenters(root: HTMLElement, model: Model): void {
  const rows = model.originalCenters().map((center, label) => {
    const chip = element("i", { class: "chip", style: `background: ${clusterColor(label)}` });
    const values = [model.summary.clusterSizes[label], ...center.slice(0, MOST_COLUMNS)].map(formatNumber);
    return [element("span", {}, chip, String(label)), ...values];
  });
  const names = model.columns ?? [];
  const more = names.length > MOST_COLUMNS ? [`${names.length - MOST_COLUMNS} more are in the model`] : [];
  find(root, "#centers").replaceChildren(table(["Cluster", "Rows", ...names.slice(0, MOST_COLUMNS), ...more], rows));
}

/** Each at the mean of its cluster's points. */
function markersOf({ points: { data }, labels }: Projection): Marker[] {
  return Array.from(new Set(labels), (cluster) => {
    const rows = [...labels.keys()].filter((row) => labels[row] === cluster);
    const mean = [0, 1].map((axis) => rows.reduce((total, row) => total + data[2 * row + axis], 0) / rows.length);
    return { cluster, trail: [mean] };
  });
}

export async function showProjection(
  plot: Plot,
  caption: HTMLElement,
  { source, features, model }: { source: Source; features: string[]; model: Fitted<Model> },
  signal: AbortSignal,
): Promise<void> {
  const projection = project(source.table, features, model.centers[0].length, model.labels);
  await plot.setPoints(projection.points, { ...linearAxes(1), ticks: [] }, signal);
  plot.paint([...model.centers.keys()], undefined, projection.labels);
  plot.setMarkers(markersOf(projection));
  const rows = counted(projection.labels.length, "row");
  const share = `${Math.round(100 * projection.explained)}% of the standardized variance`;
  caption.textContent =
    model.columns?.length === 2
      ? `${rows}, with ${model.columns[0]} across and ${model.columns[1]} up.`
      : `${rows} on the first two principal components, which show ${share}.`;
}
