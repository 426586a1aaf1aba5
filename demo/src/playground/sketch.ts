import type { Points } from "../plot/axes.js";
import { ARROWS, placeAt, positionIn } from "../plot/gestures.js";
import type { Plot } from "../plot/plot.js";
import { inside } from "../shared/data-sets.js";
import { find } from "../shared/dom.js";
import { Random } from "../shared/random.js";

const SPREAD = 0.025;
const KEY_STEP = 0.05;

export interface SketchListener {
  /** Points were added, and more may follow. */
  onStroke(): void;
  onFinish(): void;
}

/** Points that are sprayed on the plot, with a pointer or with the keyboard. */
export class Sketch {
  readonly #surface: HTMLElement;
  readonly #plot: Plot;
  readonly #random = new Random(1);
  #values: number[] = [];
  #pen = [0.5, 0.5];

  constructor(surface: HTMLElement, plot: Plot, { onStroke, onFinish }: SketchListener) {
    this.#surface = surface;
    this.#plot = plot;
    const sprayAt = (event: PointerEvent, count: number): void => {
      this.#movePen(...positionIn(surface, event));
      this.#spray(count);
      onStroke();
    };
    surface.addEventListener("pointerdown", (event) => {
      if (!this.#enabled || event.button !== 0) return;
      surface.setPointerCapture(event.pointerId);
      sprayAt(event, 30);
    });
    surface.addEventListener("pointermove", (event) => {
      if (surface.hasPointerCapture(event.pointerId) && this.#enabled) sprayAt(event, 6);
    });
    surface.addEventListener("lostpointercapture", () => this.#enabled && onFinish());
    surface.addEventListener("keydown", (event) => {
      const arrow = ARROWS[event.key];
      if (arrow) this.#movePen(this.#pen[0] + KEY_STEP * arrow[0], this.#pen[1] + KEY_STEP * arrow[1]);
      else if (event.key === " " || event.key === "Enter") {
        this.#spray(60);
        onFinish();
      } else return;
      event.preventDefault();
    });
  }

  get points(): Points {
    return { data: Float32Array.from(this.#values), cols: 2 };
  }

  get #enabled(): boolean {
    return this.#surface.role === "application";
  }

  setEnabled(enabled: boolean): void {
    this.#surface.role = enabled ? "application" : "img";
    if (enabled) this.#surface.tabIndex = 0;
    else this.#surface.removeAttribute("tabindex");
    find(this.#surface, ".pen").hidden = !enabled;
  }

  clear(): void {
    this.#values = [];
  }

  /** One of the points, at random. */
  pick(random: Random): number[] {
    const start = 2 * random.below(this.#values.length / 2);
    return this.#values.slice(start, start + 2);
  }

  #movePen(x: number, y: number): void {
    this.#pen = [inside(x), inside(y)];
    placeAt(find(this.#surface, ".pen"), this.#pen);
  }

  #spray(count: number): void {
    const scatter = (position: number): number => inside(position + SPREAD * this.#random.normal());
    for (let point = 0; point < count; point++) this.#values.push(...this.#pen.map(scatter).map(this.#plot.axes.value));
  }
}
