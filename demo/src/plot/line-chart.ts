import { svg } from "../shared/dom.js";
import { formatTick } from "../shared/format.js";

const WIDTH = 340;
const LEFT = 44;
const RIGHT = WIDTH - 12;
const TOP = 12;
const MOST_DOTS = 40;
const MOST_TICKS = 12;

export interface ChartOptions {
  /** What it shows, for those who cannot see it. */
  readonly title: string;
  readonly height: number;
  /** The x of the point to single out. */
  readonly chosen?: number;
}

/** A line through points whose x are ascending whole numbers. */
export function lineChart(
  points: readonly (readonly [x: number, y: number])[],
  { title, height, chosen }: ChartOptions,
): SVGSVGElement {
  const chart = svg("svg", { class: "chart", viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": title });
  const shown = points.filter(([, y]) => Number.isFinite(y));
  if (shown.length === 0) return chart;

  const bottom = height - 22;
  const values = shown.map(([, y]) => y);
  const [low, high] = [Math.min(0, ...values), Math.max(...values)];
  const [first, last] = [shown[0][0], shown[shown.length - 1][0]];
  const across = (x: number): number => LEFT + ((x - first) / (last - first || 1)) * (RIGHT - LEFT);
  const down = (y: number): number => TOP + ((high - y) / (high - low || 1)) * (bottom - TOP);

  for (const y of new Set([low, (low + high) / 2, high])) {
    chart.append(
      svg("line", { x1: LEFT, x2: RIGHT, y1: down(y), y2: down(y) }),
      svg("text", { x: LEFT - 8, y: down(y) + 4, "text-anchor": "end" }, formatTick(y)),
    );
  }
  const stride = [1, 2, 5, 10, 20, 50, 100, 500].find((step) => (last - first) / step < MOST_TICKS) ?? 2000;
  for (let x = Math.ceil(first / stride) * stride; x <= last; x += stride) {
    chart.append(svg("text", { x: across(x), y: height - 4, "text-anchor": "middle" }, String(x)));
  }
  const line = shown.map(([x, y]) => `${across(x)},${down(y)}`).join(" ");
  chart.append(
    svg("polygon", { points: `${LEFT},${bottom} ${line} ${across(last)},${bottom}` }),
    svg("polyline", { points: line }),
  );
  for (const [x, y] of shown) {
    if (x === chosen) chart.append(svg("circle", { class: "chosen", cx: across(x), cy: down(y), r: 5 }));
    else if (shown.length <= MOST_DOTS) chart.append(svg("circle", { cx: across(x), cy: down(y), r: 2.5 }));
  }
  return chart;
}
