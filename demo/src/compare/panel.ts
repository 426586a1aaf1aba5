import { adjustedRandIndex, type Fitted, kmeans, type Model } from "generalized-kmeans";
import type { Axes, Points } from "../plot/axes.js";
import { Plot } from "../plot/plot.js";
import { DRAWING, modelAt, regionsOf } from "../plot/regions.js";
import { chosenBackend } from "../shared/backend.js";
import { DIVERGENCES, type Divergence } from "../shared/divergences.js";
import { element } from "../shared/dom.js";
import { Handles } from "./handles.js";

const GOOD_MATCH = 0.9;

/** Points, with the group that made each. */
export interface Sample {
  readonly points: Points;
  readonly groups: Int32Array;
  readonly k: number;
}

export interface PanelListener {
  /** One centre was dragged. These are all of the panel's. */
  onMove(centers: number[][]): void;
  onDrop(): void;
}

/** The clusters, each at the index of the group that it overlaps most, so that panels agree on their colours. */
function inOrderOfGroups({ labels, centers }: Fitted<Model>, { groups, k }: Sample): number[] {
  const pairs = centers.flatMap((_, label) => Array.from({ length: k }, (_, group) => ({ label, group, rows: 0 })));
  for (const [row, label] of labels.entries()) pairs[label * k + groups[row]].rows++;
  const order: number[] = [];
  for (const { label, group } of pairs.sort((a, b) => b.rows - a.rows)) {
    if (order[group] === undefined && !order.includes(label)) order[group] = label;
  }
  return order.filter((label) => label !== undefined);
}

/** Under cosine a centre is only a direction. It gets the length of one of its points, unlike that of the next centre. */
function amidItsPoints({ labels, centers }: Fitted<Model>, label: number, { data }: Points): number[] {
  const rows = [...labels.keys()].filter((row) => labels[row] === label);
  const lengths = Float64Array.from(rows, (row) => Math.hypot(data[2 * row], data[2 * row + 1])).sort();
  const length = lengths[Math.floor(((label + 1) / (centers.length + 1)) * lengths.length)];
  return centers[label].map((value) => value * length);
}

/** One divergence's view of the points: its regions, its centres, and how well they match the groups. */
export class Panel {
  readonly card: HTMLElement;
  readonly #divergence: Divergence;
  readonly #plot: Plot;
  readonly #handles: Handles;
  readonly #score = element("b", {}, "–");
  readonly #bar = element("i", { style: "width: 0" });
  #centers: number[][] = [];

  constructor(divergence: Divergence, formula: string, { onMove, onDrop }: PanelListener) {
    const { title, note } = DIVERGENCES[divergence];
    const surface = element("div", { class: "plot", role: "group", "aria-label": `The regions under ${title}` });
    this.#divergence = divergence;
    this.#plot = new Plot(surface, 480, innerWidth > 800 ? 300 : 190);
    this.#handles = new Handles(surface, {
      onMove: (index, position) => onMove(this.#centers.with(index, position.map(this.#plot.axes.value))),
      onDrop,
    });
    this.card = element(
      "section",
      { class: "card", "data-divergence": divergence },
      element("header", {}, element("h3", {}, title), element("small", {}, formula)),
      surface,
      element("div", { class: "match" }, "Match", element("div", { class: "bar" }, this.#bar), this.#score),
      element("p", { class: "note" }, note),
    );
  }

  setPoints(points: Points, axes: Axes, signal: AbortSignal): Promise<void> {
    return this.#plot.setPoints(points, axes, signal);
  }

  async fit(sample: Sample, initialCenters: number[][] | undefined, signal: AbortSignal): Promise<Model> {
    const { points, k } = sample;
    const options = { divergence: this.#divergence, initialCenters, backend: chosenBackend(), signal };
    const model = await kmeans(points, initialCenters?.length ?? k, options);
    const order = initialCenters ? [...model.centers.keys()] : inOrderOfGroups(model, sample);
    const centers = order.map((label) =>
      this.#divergence === "cosine" ? amidItsPoints(model, label, points) : model.centers[label],
    );
    await this.draw(sample, centers, signal);
    return model;
  }

  async draw({ points, groups }: Sample, centers: number[][], signal: AbortSignal): Promise<void> {
    const plot = this.#plot;
    const { model, sources } = await modelAt(centers, this.#divergence);
    const labels = await model.predict(points, DRAWING);
    const regions = await regionsOf(model, plot.axes, plot.size);
    signal.throwIfAborted();
    plot.paint(sources, regions, labels);
    this.#centers = centers;
    this.#handles.show(centers.map((center) => center.map(plot.axes.position)));
    const match = adjustedRandIndex(groups, labels);
    this.#score.textContent = match.toFixed(2);
    this.#bar.style.width = `${100 * Math.max(0, match)}%`;
    this.card.classList.toggle("good", match >= GOOD_MATCH);
  }
}
