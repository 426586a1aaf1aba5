export type Position = [right: number, up: number];

export const ARROWS: Partial<Record<string, Position>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

/** Where a pointer is, from 0 to 1 across the element and up it. */
export function positionIn(surface: Element, { clientX, clientY }: MouseEvent): Position {
  const { left, bottom, width, height } = surface.getBoundingClientRect();
  return [(clientX - left) / width, (bottom - clientY) / height];
}

/** Moves an absolutely positioned element. */
export function placeAt({ style }: HTMLElement, [right, up]: readonly number[]): void {
  style.left = `${100 * right}%`;
  style.bottom = `${100 * up}%`;
}
