import { context2d, element } from "../shared/dom.js";
import { clusterColor } from "./colors.js";
import { type Position, placeAt, positionIn } from "./gestures.js";
import { Viewport } from "./viewport.js";

/** How near a pointer must be to a dot, in CSS pixels. */
const REACH = 16;
const OPACITY = { plain: 0.75, faded: 0.16 };

export interface Dots {
  /** Two for each dot, within the unit square. */
  readonly positions: Float32Array;
  readonly labels: Int32Array;
}

/** Dots are given by their index, and `undefined` is the space between them. */
export interface ScatterListener {
  onHover(dot: number | undefined): void;
  onPick(dot: number | undefined): void;
}

/** The mean position of each cluster's dots. */
function middlesOf({ positions, labels }: Dots): Map<number, Position> {
  const sums = new Map<number, number[]>();
  for (const [dot, label] of labels.entries()) {
    const [right, up, count] = sums.get(label) ?? [0, 0, 0];
    if (label >= 0) sums.set(label, [right + positions[2 * dot], up + positions[2 * dot + 1], count + 1]);
  }
  return new Map(Array.from(sums, ([label, [right, up, count]]) => [label, [right / count, up / count]]));
}

/** A scatter plot of any shape that can be zoomed and pointed at. It draws each dot, so it suits some thousands. */
export class Scatter {
  readonly viewport: Viewport;
  readonly #canvas = element("canvas");
  readonly #overlay = element("div", { class: "overlay" });
  readonly #surface: HTMLElement;
  #dots: Dots = { positions: new Float32Array(0), labels: new Int32Array(0) };
  #markers: [node: HTMLElement, position: Position][] = [];
  #emphasized: number | undefined;
  #ringed: readonly number[] = [];
  #drawing = 0;

  constructor(surface: HTMLElement, { onHover, onPick }: ScatterListener) {
    this.#surface = surface;
    surface.tabIndex = 0;
    surface.append(this.#canvas, this.#overlay);
    this.viewport = new Viewport(surface, {
      onChange: () => {
        onHover(undefined);
        this.#drawSoon();
      },
      onClick: (position) => {
        const dot = this.#dotAt(position);
        onPick(dot);
        // A finger cannot hover, so a tap does both.
        onHover(dot);
      },
    });
    surface.addEventListener("pointermove", (event) => {
      if (!this.viewport.dragging) onHover(this.#dotAt(positionIn(surface, event)));
    });
    surface.addEventListener("pointerleave", () => onHover(undefined));
    new ResizeObserver(() => this.#drawSoon()).observe(surface);
  }

  show(dots: Dots): void {
    this.#dots = dots;
    this.#markers = Array.from(middlesOf(dots), ([label, position]) => [
      element("span", { class: "disc", style: `--tone: ${clusterColor(label)}` }, String(label)),
      position,
    ]);
    this.#overlay.replaceChildren(...this.#markers.map(([node]) => node));
    this.viewport.reset();
  }

  /** Fades all but one cluster, and draws rings round some dots. */
  emphasize(label: number | undefined, ringed: readonly number[]): void {
    this.#emphasized = label;
    this.#ringed = ringed;
    this.#drawSoon();
  }

  /** Where a dot is now, from 0 to 1 across the plot and up it. */
  placeOf(dot: number): Position {
    return this.viewport.place(this.#dots.positions[2 * dot], this.#dots.positions[2 * dot + 1]);
  }

  #dotAt([right, up]: Position): number | undefined {
    const { clientWidth, clientHeight } = this.#surface;
    let nearest: number | undefined;
    let least = REACH;
    for (const dot of this.#dots.labels.keys()) {
      const [x, y] = this.placeOf(dot);
      const gap = Math.hypot((x - right) * clientWidth, (y - up) * clientHeight);
      if (gap < least) [nearest, least] = [dot, gap];
    }
    return nearest;
  }

  #drawSoon(): void {
    cancelAnimationFrame(this.#drawing);
    this.#drawing = requestAnimationFrame(() => this.#draw());
  }

  #draw(): void {
    const { labels } = this.#dots;
    const { clientWidth: width, clientHeight: height } = this.#surface;
    Object.assign(this.#canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const context = context2d(this.#canvas);
    context.scale(devicePixelRatio, devicePixelRatio);
    const radius = Math.min(4.5, Math.max(1.2, (width / 26) * (labels.length / this.viewport.scale) ** -0.33));
    const circle = (dot: number, size: number): boolean => {
      const [x, y] = this.placeOf(dot);
      context.beginPath();
      context.arc(x * width, (1 - y) * height, size, 0, 2 * Math.PI);
      return Math.abs(x - 0.5) < 0.52 && Math.abs(y - 0.5) < 0.52;
    };
    const colors = new Map(Array.from(new Set(labels), (label) => [label, clusterColor(label)]));
    for (const [dot, label] of labels.entries()) {
      if (!circle(dot, radius)) continue;
      context.fillStyle = colors.get(label) as string;
      context.globalAlpha = (this.#emphasized ?? label) === label ? OPACITY.plain : OPACITY.faded;
      context.fill();
    }
    // A grey that shows on the light page and on the dark.
    Object.assign(context, { globalAlpha: 1, strokeStyle: "#5f6876", lineWidth: 1.5 });
    for (const dot of this.#ringed) if (circle(dot, radius + 2)) context.stroke();
    for (const [node, position] of this.#markers) placeAt(node, this.viewport.place(...position));
  }
}
