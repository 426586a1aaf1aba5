// The frame that both plots share: a title, two axes and a legend, as SVG.
import { printable } from "../terminal.js";

const WIDTH = 860;
const HEIGHT = 560;
const AREA = { left: 90, right: 670, top: 56, bottom: 496 };
const MAX_LABEL_CHARACTERS = 60;
const LEGEND_STEP = 22;

export interface Axis {
  readonly label: string;
  /** The values that it must span. */
  readonly values: readonly number[];
  /** Whether only whole numbers get a tick. */
  readonly whole?: boolean;
}

export interface Chart {
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly legend: readonly (readonly [color: string, label: string])[];
  /** Elements, given what turns values into positions. */
  marks(x: Scale, y: Scale): string[];
}

export type Scale = (value: number) => number;

/** `attributes` are ours. `content` may come from a file, and stays text. */
export function text(x: number, y: number, content: string, attributes = ""): string {
  const characters = Array.from(content.replace(/\p{Cs}/gu, "\ufffd"));
  const cut =
    characters.slice(0, MAX_LABEL_CHARACTERS).join("") + (characters.length > MAX_LABEL_CHARACTERS ? "…" : "");
  const escaped = printable(cut).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
  return `<text x="${x}" y="${y}" ${attributes}>${escaped}</text>`;
}

function layOut({ values, whole }: Axis, from: number, to: number): { scale: Scale; ticks: number[] } {
  const least = values.reduce((a, b) => Math.min(a, b));
  const most = values.reduce((a, b) => Math.max(a, b));
  const margin = Math.max((most - least) * 0.05, Math.abs(most) * 1e-9) || 1;
  const [low, span] = [least - margin, most - least + 2 * margin];
  const rough = Math.max(span / 9, whole ? 1 : 0);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  const count = Math.floor((low + span) / step) - first + 1;
  return {
    scale: (value) => Number((from + ((value - low) / span) * (to - from)).toFixed(1)),
    ticks: Array.from({ length: count }, (_, index) => Number(((first + index) * step).toPrecision(12))),
  };
}

function tickLabel(value: number): string {
  const size = Math.abs(value);
  return size >= 1e7 || (size > 0 && size < 1e-4) ? value.toExponential() : String(value);
}

export function drawChart(chart: Chart): string {
  const { left, right, top, bottom } = AREA;
  const x = layOut(chart.x, left, right);
  const y = layOut(chart.y, bottom, top);
  const centered = 'text-anchor="middle"';
  return `${[
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" font-family="sans-serif" font-size="13" fill="#222">`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    text(left, 34, chart.title, 'font-size="17" font-weight="bold"'),
    ...x.ticks.flatMap((tick) => [
      `<path d="M${x.scale(tick)} ${top}V${bottom}" stroke="#e8e8e8"/>`,
      text(x.scale(tick), bottom + 20, tickLabel(tick), centered),
    ]),
    ...y.ticks.flatMap((tick) => [
      `<path d="M${left} ${y.scale(tick)}H${right}" stroke="#e8e8e8"/>`,
      text(left - 8, y.scale(tick) + 4, tickLabel(tick), 'text-anchor="end"'),
    ]),
    `<path d="M${left} ${top}V${bottom}H${right}" fill="none" stroke="#888"/>`,
    text((left + right) / 2, bottom + 46, chart.x.label, centered),
    text(-(top + bottom) / 2, 20, chart.y.label, `${centered} transform="rotate(-90)"`),
    ...chart.marks(x.scale, y.scale),
    ...chart.legend.flatMap(([color, label], index) => [
      `<rect x="${right + 20}" y="${top + index * LEGEND_STEP}" width="12" height="12" rx="6" fill="${color}"/>`,
      text(right + 40, top + index * LEGEND_STEP + 11, label),
    ]),
    "</svg>",
  ].join("\n")}\n`;
}
