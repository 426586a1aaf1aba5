import type { Model } from "generalized-kmeans";
import { type Axes, gridOf, pixelValues } from "./axes.js";
import { DRAWING } from "./regions.js";

const SIDE = 150;

/** An SVG path, in a square of `extent`, through the places at each of these divergences from the nearest centre. */
export async function ringsOf(model: Model, levels: number[], axes: Axes, extent: number): Promise<string> {
  const { data, rows, cols } = await model.distances(gridOf(pixelValues(axes, SIDE)), DRAWING);
  const nearest = new Float64Array(rows).fill(Number.POSITIVE_INFINITY);
  for (let at = 0; at < data.length; at++) {
    const node = Math.floor(at / cols);
    nearest[node] = Math.min(nearest[node], data[at]);
  }
  const place = (node: number): string => (((node + 0.5) * extent) / SIDE).toFixed(1);

  // Marching squares: join the points at which the level crosses a square's sides, in pairs.
  let path = "";
  for (const level of levels) {
    let crossings = 0;
    const cross = (x: number, y: number, right: number, down: number): void => {
      const from = nearest[y * SIDE + x];
      const to = nearest[(y + down) * SIDE + x + right];
      if (from < level === to < level) return;
      const share = (level - from) / (to - from);
      path += `${crossings++ % 2 ? "L" : "M"}${place(x + share * right)} ${place(y + share * down)}`;
    };
    for (let y = 0; y < SIDE - 1; y++) {
      for (let x = 0; x < SIDE - 1; x++) {
        cross(x, y, 1, 0);
        cross(x + 1, y, 0, 1);
        cross(x, y + 1, 1, 0);
        cross(x, y, 0, 1);
      }
    }
  }
  return path;
}
