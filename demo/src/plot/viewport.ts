import { ARROWS, type Position, positionIn } from "./gestures.js";

const MOST_ZOOM = 1000;
const MIDDLE: Position = [0.5, 0.5];
const KEY_PAN = 0.1;
/** The wheel's travel that doubles the zoom, in pixels. A pinch on a touchpad arrives as a far shorter one. */
const WHEEL_DOUBLING = { wheel: 240, pinch: 60 };
const LINE_PIXELS = 16;
/** A pointer that travels less than this, as a share of the plot, has clicked and not dragged. */
const CLICK_TRAVEL = 0.01;

export interface ViewportListener {
  onChange(): void;
  onClick(position: Position): void;
}

/** Zooms and pans the unit square inside an element, by wheel, drag, pinch and keyboard. */
export class Viewport {
  scale = 1;
  /** Where the square's lower left corner is, in widths and heights of the element. */
  offset: Position = [0, 0];
  readonly #surface: HTMLElement;
  readonly #onChange: () => void;
  readonly #pointers = new Map<number, Position>();
  #travel = 0;

  constructor(surface: HTMLElement, { onChange, onClick }: ViewportListener) {
    this.#surface = surface;
    this.#onChange = onChange;
    surface.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    surface.addEventListener("keydown", (event) => this.#key(event));
    surface.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      surface.setPointerCapture(event.pointerId);
      if (this.#pointers.size === 0) this.#travel = 0;
      this.#pointers.set(event.pointerId, positionIn(surface, event));
    });
    surface.addEventListener("pointermove", (event) => this.#drag(event));
    surface.addEventListener("lostpointercapture", ({ pointerId }) => this.#pointers.delete(pointerId));
    surface.addEventListener("click", (event) => this.#travel < CLICK_TRAVEL && onClick(positionIn(surface, event)));
  }

  get dragging(): boolean {
    return this.#pointers.size > 0;
  }

  /** Where a point of the square is in the element. */
  place(right: number, up: number): Position {
    return [this.offset[0] + this.scale * right, this.offset[1] + this.scale * up];
  }

  /** Magnifies by `factor`, and takes what was at `from` to `to`, as far as the square still fills the element. */
  zoom(factor: number, from = MIDDLE, to = from): void {
    const scale = Math.min(MOST_ZOOM, Math.max(1, factor * this.scale));
    const along = (axis: number): number =>
      Math.min(0, Math.max(1 - scale, to[axis] - ((from[axis] - this.offset[axis]) * scale) / this.scale));
    this.offset = [along(0), along(1)];
    this.scale = scale;
    this.#surface.classList.toggle("zoomed", scale > 1);
    this.#onChange();
  }

  reset(): void {
    this.zoom(0);
  }

  #wheel(event: WheelEvent): void {
    // With nothing left to zoom out of, the page scrolls on.
    if (this.scale === 1 && event.deltaY >= 0) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : LINE_PIXELS);
    this.zoom(2 ** (-pixels / WHEEL_DOUBLING[event.ctrlKey ? "pinch" : "wheel"]), positionIn(this.#surface, event));
  }

  #key(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey) return;
    const arrow = ARROWS[event.key];
    if (arrow) this.zoom(1, [KEY_PAN * arrow[0], KEY_PAN * arrow[1]], [0, 0]);
    else if (event.key === "+" || event.key === "=") this.zoom(2);
    else if (event.key === "-") this.zoom(0.5);
    else if (event.key === "0") this.reset();
    else return;
    event.preventDefault();
  }

  /** One pointer pans. With a second, that one is the pivot of a pinch. */
  #drag(event: PointerEvent): void {
    const from = this.#pointers.get(event.pointerId);
    if (!from) return;
    const to = positionIn(this.#surface, event);
    const pivot = [...this.#pointers.values()].find((position) => position !== from);
    const gap = (a: Position, b: Position): number => Math.hypot(a[0] - b[0], a[1] - b[1]);
    this.#pointers.set(event.pointerId, to);
    this.#travel += gap(from, to);
    if (pivot) this.zoom(gap(to, pivot) / (gap(from, pivot) || 1), pivot);
    else this.zoom(1, from, to);
  }
}
