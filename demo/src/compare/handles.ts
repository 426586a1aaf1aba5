import { clusterColor } from "../plot/colors.js";
import { ARROWS, placeAt, positionIn } from "../plot/gestures.js";
import { element } from "../shared/dom.js";

const KEY_STEP = 0.03;
/** Keeps a handle in view, and off the edge of every divergence's domain. */
const MARGIN = 0.01;

export interface DragListener {
  /** The position runs from 0 to 1, rightward and upward. */
  onMove(index: number, position: number[]): void;
  onDrop(): void;
}

/** Numbered discs on a plot, which a pointer or the arrow keys move. */
export class Handles {
  readonly #surface: HTMLElement;
  readonly #listener: DragListener;
  readonly #handles: HTMLElement[] = [];
  #positions: number[][] = [];

  constructor(surface: HTMLElement, listener: DragListener) {
    this.#surface = surface;
    this.#listener = listener;
  }

  /** Handles that stay are moved and not replaced, so that they keep the pointer and the focus. */
  show(positions: number[][]): void {
    this.#positions = positions.map((position) => position.map(inView));
    for (const spare of this.#handles.splice(positions.length)) spare.remove();
    for (const [index, position] of this.#positions.entries()) {
      this.#handles[index] ??= this.#add(index);
      placeAt(this.#handles[index], position);
    }
  }

  #add(index: number): HTMLElement {
    const name = `Centre ${index}. Drag it, or use the arrow keys`;
    const style = `--tone: ${clusterColor(index)}`;
    const handle = element("button", { type: "button", class: "handle", "aria-label": name, style }, String(index));
    const moveTo = (position: number[]): void => this.#listener.onMove(index, position.map(inView));
    handle.addEventListener("pointerdown", ({ pointerId }) => handle.setPointerCapture(pointerId));
    handle.addEventListener("pointermove", (event) => {
      if (handle.hasPointerCapture(event.pointerId)) moveTo(positionIn(this.#surface, event));
    });
    handle.addEventListener("keydown", (event) => {
      const arrow = ARROWS[event.key];
      if (!arrow) return;
      event.preventDefault();
      moveTo(this.#positions[index].map((value, axis) => value + KEY_STEP * arrow[axis]));
    });
    for (const type of ["lostpointercapture", "keyup"]) handle.addEventListener(type, () => this.#listener.onDrop());
    this.#surface.append(handle);
    return handle;
  }
}

function inView(position: number): number {
  return Math.min(1 - MARGIN, Math.max(MARGIN, position));
}
