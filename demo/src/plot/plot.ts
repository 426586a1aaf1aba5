import { context2d, element, svg } from "../shared/dom.js";
import { formatTick } from "../shared/format.js";
import { type Axes, linearAxes, type Points } from "./axes.js";
import { clusterColor, packedColors } from "./colors.js";
import { type Raster, rasterize } from "./raster.js";
import { CELL } from "./regions.js";

export interface Marker {
  readonly cluster: number;
  /** Positions on the axes, from 0 to 1. The last is where it is, and the others are where it has been. */
  readonly trail: readonly (readonly number[])[];
}

/** Opacities out of 255. The canvas is see-through, so one picture serves the light page and the dark. */
const REGION_ALPHA = 30;
const BLEND_ALPHA = 64;
const BORDER_ALPHA = 200;
const [GREY] = packedColors([-1]);

/** A square scatter plot: points and regions on a canvas, under an SVG with the centres. */
export class Plot {
  /** The side of the canvas in pixels, and of the SVG in its own units. */
  readonly size: number;
  readonly extent: number;
  axes: Axes = linearAxes(1);
  readonly #context: CanvasRenderingContext2D;
  readonly #image: ImageData;
  readonly #pixels: Int32Array;
  readonly #ticks = svg("g", { class: "ticks" });
  readonly #rings = svg("path", { class: "rings" });
  readonly #markers = svg("g");
  #raster: Raster;

  constructor(root: HTMLElement, size: number, extent: number) {
    this.size = size;
    this.extent = extent;
    const canvas = element("canvas", { width: size, height: size });
    this.#context = context2d(canvas);
    this.#image = new ImageData(size, size);
    this.#pixels = new Int32Array(this.#image.data.buffer);
    this.#raster = { ink: new Uint8Array(size * size), rows: new Int32Array(0) };
    const box = { viewBox: `0 0 ${extent} ${extent}`, "aria-hidden": "true" };
    root.prepend(canvas, svg("svg", box, this.#ticks, this.#rings, this.#markers));
  }

  /** They show at the next paint. */
  async setPoints(points: Points, axes: Axes, signal: AbortSignal): Promise<void> {
    this.#raster = await rasterize(points, axes, this.size, signal);
    this.axes = axes;
    this.#ticks.replaceChildren(
      ...axes.ticks.flatMap((tick) => {
        const at = axes.position(tick) * this.extent;
        return [
          svg("text", { x: at, y: this.extent - 6, "text-anchor": "middle" }, formatTick(tick)),
          svg("text", { x: 6, y: this.extent - at + 4 }, formatTick(tick)),
        ];
      }),
    );
  }

  /** Grey points, and nothing else. */
  paintPlain(): void {
    const { ink } = this.#raster;
    const pixels = this.#pixels;
    for (let pixel = 0; pixel < pixels.length; pixel++) pixels[pixel] = GREY | (ink[pixel] << 24);
    this.#context.putImageData(this.#image, 0, 0);
    this.setMarkers([]);
    this.setRings("");
  }

  /** Label j is drawn as cluster `colors[j]`. A point takes the colour of its pixel, unless it has its own label. */
  paint(colors: readonly number[], regions?: Int32Array, labels?: Int32Array): void {
    const { ink, rows } = this.#raster;
    const { size } = this;
    const pixels = this.#pixels;
    // One place on, to make room for the label −1.
    const palette = packedColors([-1, ...colors]);
    if (!regions) pixels.fill(0);
    else {
      for (let y = 0; y < size; y++) {
        const above = y > 0 ? size : 0;
        for (let pixel = y * size, left = palette[regions[pixel] + 1], end = pixel + size; pixel < end; pixel++) {
          const color = palette[regions[pixel] + 1];
          const least = color === left && color === palette[regions[pixel - above] + 1] ? REGION_ALPHA : BORDER_ALPHA;
          pixels[pixel] = color | (Math.max(least, ink[pixel]) << 24);
          left = color;
        }
      }
    }
    for (let pixel = 0; labels && pixel < pixels.length; pixel++) {
      if (ink[pixel] > REGION_ALPHA) pixels[pixel] = palette[labels[rows[pixel]] + 1] | (ink[pixel] << 24);
    }
    this.#context.putImageData(this.#image, 0, 0);
  }

  /** Takes a packed colour for each cell. */
  paintBlends(blends: Int32Array): void {
    const { ink } = this.#raster;
    const pixels = this.#pixels;
    const side = this.size / CELL;
    for (let y = 0, pixel = 0; y < this.size; y++) {
      for (let cell = Math.floor(y / CELL) * side, end = cell + side; cell < end; cell++) {
        for (let x = 0; x < CELL; x++, pixel++)
          pixels[pixel] = blends[cell] | (Math.max(BLEND_ALPHA, ink[pixel]) << 24);
      }
    }
    this.#context.putImageData(this.#image, 0, 0);
  }

  setRings(path: string): void {
    this.#rings.setAttribute("d", path);
  }

  setMarkers(markers: readonly Marker[]): void {
    const place = ([x, y]: readonly number[]): string => `${x * this.extent},${(1 - y) * this.extent}`;
    this.#markers.replaceChildren(
      ...markers.map(({ trail }) => svg("polyline", { class: "trail", points: trail.map(place).join(" ") })),
      ...markers.map(({ cluster, trail }) => marker(cluster, place(trail[trail.length - 1]))),
    );
  }
}

/** A numbered disc at "x,y". */
export function marker(cluster: number, place: string): SVGGElement {
  const disc = svg("circle", { r: 10, stroke: clusterColor(cluster) });
  return svg("g", { class: "marker", transform: `translate(${place})` }, disc, svg("text", {}, String(cluster)));
}
