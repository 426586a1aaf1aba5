import type { Elbow } from "../../index.js";
import { drawChart } from "./chart.js";

const CURVE = "#0072b2";
const SUGGESTED = "#d55e00";

export function plotElbow({ scores, suggestedK }: Elbow): string {
  return drawChart({
    title: "Cost by number of clusters",
    x: { label: "k", values: scores.map(({ k }) => k), whole: true },
    y: { label: "cost", values: [0, ...scores.map(({ cost }) => cost)] },
    legend: [[SUGGESTED, `suggested: k = ${suggestedK}`]],
    marks: (x, y) => [
      `<polyline points="${scores.map(({ k, cost }) => `${x(k)},${y(cost)}`).join(" ")}" fill="none" stroke="${CURVE}" stroke-width="2"/>`,
      ...scores.map(({ k, cost }) => {
        const [radius, color] = k === suggestedK ? [7, SUGGESTED] : [4, CURVE];
        return `<circle cx="${x(k)}" cy="${y(cost)}" r="${radius}" fill="${color}"/>`;
      }),
    ],
  });
}
