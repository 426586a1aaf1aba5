// The parts of the page that change only with the file or the fit.
import { lineChart } from "../plot/line-chart.js";
import { element, find, showFigures, table } from "../shared/dom.js";
import { formatNumber } from "../shared/format.js";
import type { Analysis } from "./analysis.js";
import { discOf } from "./cluster-list.js";
import type { Sample } from "./samples.js";
import { MOST_COLUMNS, type Source, spellRows } from "./source.js";

const PREVIEW_ROWS = 5;
const CHART_HEIGHT = 130;

export function showName(root: HTMLElement, name: string, sample: Sample | undefined): void {
  const credit = sample && [
    `${sample.credit}, via vega-datasets. `,
    element("a", { href: sample.home, target: "_blank" }, "Source"),
  ];
  find(root, "#file-name").textContent = name;
  find(root, "#credit").replaceChildren(...(credit ?? []));
  find(root, "#preview").replaceChildren();
}

const NO_BEND = "The curve has no clear bend. Draw the elbow further, in case there are more clusters than this.";

export async function previewOf(source: Source): Promise<HTMLElement> {
  const rows = Array.from({ length: Math.min(PREVIEW_ROWS, source.table.numRows) }, (_, row) => row);
  return table(source.shownColumns, await spellRows(source, rows, source.shownColumns));
}

export function showScores(root: HTMLElement, { elbow, model, text }: Analysis): void {
  const { scores, suggestedK, warnings } = elbow;
  const { summary, centers, labels } = model;
  const chart = { height: CHART_HEIGHT, chosen: centers.length };
  const costs = scores.map(({ k, cost }) => [k, cost] as const);
  const silhouettes = scores.map(({ k, silhouette }) => [k, silhouette ?? Number.NaN] as const);
  find(root, "#elbow").replaceChildren(lineChart(costs, { ...chart, title: "The cost for each k" }));
  if (warnings.length > 0) find(root, "#elbow").append(element("p", { class: "warning" }, NO_BEND));
  find(root, "#silhouette").replaceChildren(lineChart(silhouettes, { ...chart, title: "The silhouette for each k" }));
  // The curve's silhouette is this fit's only if the two are the same fit.
  const silhouette = scores.find(({ k, cost }) => k === centers.length && cost === summary.cost)?.silhouette;
  showFigures(find(root, ".figures"), {
    Rows: formatNumber(labels.length - summary.skippedRows),
    [text ? "Without words" : "Incomplete"]: formatNumber(summary.skippedRows),
    "Suggested k": warnings.length > 0 ? `${suggestedK}, a guess` : String(suggestedK),
    Silhouette: silhouette?.toFixed(2) ?? "–",
    Cost: formatNumber(summary.cost),
  });
}

export function showCenters(root: HTMLElement, { model, columns }: Analysis): void {
  const rows = model.originalCenters().map((center, label) => {
    const values = [model.summary.clusterSizes[label], ...center.slice(0, MOST_COLUMNS)];
    return [discOf(label), ...values.map(formatNumber)];
  });
  const more = columns.length > MOST_COLUMNS ? [`${columns.length - MOST_COLUMNS} more are in the model`] : [];
  find(root, "#centers").replaceChildren(table(["Cluster", "Rows", ...columns.slice(0, MOST_COLUMNS), ...more], rows));
}
