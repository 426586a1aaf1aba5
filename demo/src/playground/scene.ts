import type { Model } from "generalized-kmeans";
import type { Plot } from "../plot/plot.js";
import { blendsOf, modelAt, regionsOf } from "../plot/regions.js";
import { ringsOf } from "../plot/rings.js";
import type { Divergence } from "../shared/divergences.js";
import { nextFrame } from "../shared/dom.js";

const TRAIL_STEPS = 40;
/** As a share of the plot's side. */
const LONG_MOVE = 0.08;
const STILL = matchMedia("(prefers-reduced-motion: reduce)");

/** A centre that keeps its colour and number from step to step. */
interface Track {
  readonly cluster: number;
  readonly centers: readonly number[][];
}

/** Draws the centres of one fit on a plot, with the regions that they make. */
export class Scene {
  readonly plot: Plot;
  readonly #divergence: Divergence;
  readonly #beta: number | undefined;
  readonly #signal: AbortSignal;
  #tracks: Track[] = [];

  constructor(plot: Plot, { divergence, beta }: { divergence: Divergence; beta?: number }, signal: AbortSignal) {
    this.plot = plot;
    this.#divergence = divergence;
    this.#beta = beta;
    this.#signal = signal;
  }

  /** Under cosine a centre is only a direction, so it is drawn most of the way along that. */
  positionOf(center: readonly number[]): number[] {
    const { axes } = this.plot;
    const scale = this.#divergence === "cosine" ? (0.75 * axes.value(1)) / Math.hypot(...center) : 1;
    return center.map((value) => Math.max(0, axes.position(value * scale)));
  }

  /** Glides to these centres, in as many frames as there is time for. A short way takes less than `longest` ms. */
  async moveTo(centers: number[][], longest: number): Promise<void> {
    const before = this.#match(centers);
    const moves = before.map((track, index) => (track.centers.length > 0 ? this.#gap(track, centers[index]) : 1));
    const milliseconds = longest * Math.min(1, Math.sqrt(Math.max(...moves) / LONG_MOVE));
    const started = performance.now();
    for (let time = 0; time < 1; ) {
      await nextFrame();
      time = milliseconds > 0 ? Math.min(1, (performance.now() - started) / milliseconds) : 1;
      if (STILL.matches && time < 1) continue;
      const share = time * time * (3 - 2 * time);
      this.#tracks = before.map(({ cluster, centers: past }, index) => {
        const from = past.at(-1) ?? centers[index];
        const now = centers[index].map((value, axis) => (1 - share) * from[axis] + share * value);
        return { cluster, centers: [...past.slice(-TRAIL_STEPS), now] };
      });
      await this.#draw();
    }
  }

  /** Shows the finished model, with each point under its own label. */
  async settle(model: Model): Promise<void> {
    const { plot } = this;
    await this.moveTo(model.centers, this.#tracks.length > 0 ? 200 : 0);
    if (this.#beta !== undefined) return;
    const { cost, clusterSizes } = model.summary;
    const mean = cost / clusterSizes.reduce((total, size) => total + size);
    const regions = await regionsOf(model, plot.axes, plot.size);
    const path = await ringsOf(model, [mean, 3 * mean], plot.axes, plot.extent);
    this.#signal.throwIfAborted();
    plot.paint(this.#colors(), regions, model.labels);
    plot.setRings(path);
  }

  #colors(): number[] {
    return this.#tracks.map(({ cluster }) => cluster);
  }

  async #draw(): Promise<void> {
    const { plot } = this;
    const divergence = this.#divergence;
    const centers = this.#tracks.map((track) => track.centers[track.centers.length - 1]);
    const colors = this.#colors();
    if (this.#beta === undefined) {
      const { model, sources } = await modelAt(centers, divergence);
      const regions = await regionsOf(model, plot.axes, plot.size);
      this.#signal.throwIfAborted();
      const colorOfLabel = sources.map((source) => colors[source]);
      plot.paint(colorOfLabel, regions);
    } else {
      const blends = await blendsOf(centers, colors, { divergence, beta: this.#beta }, plot.axes, plot.size);
      this.#signal.throwIfAborted();
      plot.paintBlends(blends);
    }
    plot.setMarkers(
      this.#tracks.map(({ cluster, centers }) => ({ cluster, trail: centers.map((at) => this.positionOf(at)) })),
    );
  }

  #gap(track: Track, center: number[]): number {
    const [x, y] = this.positionOf(track.centers[track.centers.length - 1]);
    const [toX, toY] = this.positionOf(center);
    return Math.hypot(toX - x, toY - y);
  }

  /** The track that each centre continues, nearest pairs first: estimators reorder, add and drop centres. */
  #match(centers: number[][]): Track[] {
    const free = new Set(this.#tracks.filter(({ cluster }) => cluster < centers.length));
    const pairs = [...free].flatMap((track) =>
      centers.map((center, index) => ({ track, index, gap: this.#gap(track, center) })),
    );
    const matched: (Track | undefined)[] = [];
    for (const { track, index } of pairs.sort((a, b) => a.gap - b.gap)) {
      if (!matched[index] && free.delete(track)) matched[index] = track;
    }
    const unused = [...centers.keys()].filter((cluster) => !matched.some((track) => track?.cluster === cluster));
    return centers.map((_, index) => matched[index] ?? { cluster: unused.shift() ?? index, centers: [] });
  }
}
