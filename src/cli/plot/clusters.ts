import type { Fitted, Model } from "../../index.js";
import type { Source } from "../files/source.js";
import { rowValues } from "../files/values.js";
import { principalPlane } from "../internals.js";
import { counted } from "../report.js";
import { drawChart, text } from "./chart.js";

const MAX_POINTS = 5000;
const MAX_VALUES = 500_000;
const MAX_LEGEND = 19;
const GOLDEN = (Math.sqrt(5) - 1) / 2;
/** Okabe and Ito's colours, which stay apart under colour blindness. */
const COLORS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"];

interface Point {
  readonly values: number[];
  readonly label: number;
}

function colorOf(label: number, k: number): string {
  return k <= COLORS.length
    ? COLORS[label]
    : `hsl(${Math.round(label * GOLDEN * 360) % 360},65%,${36 + (label % 3) * 10}%)`;
}

function componentLabel(explained: number, index: number): string {
  return `${["first", "second"][index]} principal component (${Math.round(100 * explained)}% of the variance)`;
}

/** One labelled row in every `stride`, at a place that varies so that no period in the rows is echoed. */
async function samplePoints(model: Fitted<Model>, { fitted, features }: Source, stride: number): Promise<Point[]> {
  const points: Point[] = [];
  let seen = 0;
  let next = 0;
  let first = 0;
  for await (const batch of fitted()) {
    const labels = model.labels.length > 0 ? model.labels.subarray(first) : await model.predict(batch);
    const read = rowValues(batch, features);
    for (let row = 0; row < batch.numRows; row++) {
      if (labels[row] < 0 || seen++ < next) continue;
      points.push({ values: read(row), label: labels[row] });
      next = Math.floor((points.length + ((points.length * GOLDEN) % 1)) * stride);
    }
    first += batch.numRows;
  }
  return points;
}

export async function plotClusters(model: Fitted<Model>, source: Source): Promise<string> {
  const { columns = [], summary } = model;
  const rows = summary.clusterSizes.reduce((total, size) => total + size, 0);
  const points = await samplePoints(model, source, Math.ceil(rows / Math.min(MAX_POINTS, MAX_VALUES / columns.length)));
  const centers = model.originalCenters().map((values, label) => ({ values, label }));
  const k = centers.length;

  const isStrip = columns.length === 1;
  const plane =
    columns.length > 2 &&
    principalPlane(
      points.map(({ values }) => values),
      model.options.inputTransform === "standardize",
    );
  const [xLabel, yLabel = "cluster"] = plane ? plane.explained.map(componentLabel) : columns;
  const place = ({ values, label }: Point, jitter: number) => {
    const [x, y = label + jitter] = plane ? plane.place(values) : values;
    return { x, y, label };
  };
  const dots = points.map((point, index) => place(point, 0.6 * (((index * GOLDEN) % 1) - 0.5)));
  const marks = centers.map((center) => place(center, 0));
  const all = [...dots, ...marks];

  const legend = summary.clusterSizes
    .slice(0, MAX_LEGEND)
    .map((size, label) => [colorOf(label, k), `${label}: ${counted(size, "row")}`] as const);
  return drawChart({
    title: `${counted(k, "cluster")} in ${counted(rows, "row")}${points.length < rows ? `, ${points.length.toLocaleString("en-US")} shown` : ""}`,
    x: { label: xLabel, values: all.map(({ x }) => x) },
    y: { label: yLabel, values: all.map(({ y }) => y), whole: isStrip },
    legend: k > MAX_LEGEND ? [...legend, ["none", `and ${k - MAX_LEGEND} more`]] : legend,
    marks: (x, y) => [
      `<g fill-opacity="0.6">`,
      ...dots.map(
        (dot) =>
          `<circle cx="${x(dot.x)}" cy="${y(dot.y)}" r="${dots.length > 1000 ? 2 : 3.5}" fill="${colorOf(dot.label, k)}"/>`,
      ),
      "</g>",
      ...marks.flatMap((mark) => [
        `<circle cx="${x(mark.x)}" cy="${y(mark.y)}" r="10" fill="#fff" stroke="${colorOf(mark.label, k)}" stroke-width="3"/>`,
        text(x(mark.x), y(mark.y) + 4, String(mark.label), 'text-anchor="middle" font-size="11" font-weight="bold"'),
      ]),
    ],
  });
}
