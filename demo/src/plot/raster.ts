// Points are turned into pixels once. A frame only recolours those, so its cost does not grow with the points.
import { inSlices } from "../shared/slices.js";
import type { Axes, Points } from "./axes.js";

export interface Raster {
  /** How opaque the points make each pixel, from 0 to 255. */
  readonly ink: Uint8Array;
  /** The last row drawn on each inked pixel. */
  readonly rows: Int32Array;
}

/** Ink gathers as optical depth, so that crowded places darken gradually. */
const DEPTH_STEPS = 64;
const OPACITY = Uint8Array.from({ length: 6 * DEPTH_STEPS }, (_, depth) => 255 * (1 - Math.exp(-depth / DEPTH_STEPS)));

/** The offsets of a dot's pixels, and how much of each it covers. */
function dotOf(radius: number, size: number): { offsets: number[]; covers: number[] } {
  const offsets = [];
  const covers = [];
  const reach = Math.ceil(radius);
  for (let y = -reach; y <= reach; y++) {
    for (let x = -reach; x <= reach; x++) {
      const cover = Math.min(1, radius + 0.5 - Math.hypot(x, y));
      if (cover <= 0) continue;
      offsets.push(y * size + x);
      covers.push(cover);
    }
  }
  return { offsets, covers };
}

export async function rasterize({ data }: Points, axes: Axes, size: number, signal: AbortSignal): Promise<Raster> {
  const count = data.length / 2;
  const radius = Math.max(0.5, Math.min(size / 170, (size / 26) * count ** -0.3));
  const strength = DEPTH_STEPS * (count > 200_000 ? 0.45 : count > 20_000 ? 0.8 : 1.5);
  const { offsets, covers } = dotOf(radius, size);
  const margin = Math.ceil(radius);
  const depth = new Float32Array(size * size);
  const rows = new Int32Array(size * size);
  await inSlices(count, signal, (start, end) => {
    for (let row = start; row < end; row++) {
      const x = Math.floor(axes.position(data[2 * row]) * size);
      const y = Math.floor((1 - axes.position(data[2 * row + 1])) * size);
      if (!(x >= margin && y >= margin && x < size - margin && y < size - margin)) continue;
      for (let index = 0; index < offsets.length; index++) {
        const pixel = y * size + x + offsets[index];
        if (covers[index] > 0.5 || depth[pixel] === 0) rows[pixel] = row;
        depth[pixel] += covers[index] * strength;
      }
    }
  });
  const ink = new Uint8Array(size * size);
  for (let pixel = 0; pixel < ink.length; pixel++) {
    if (depth[pixel] > 0) ink[pixel] = OPACITY[Math.min(OPACITY.length - 1, Math.ceil(depth[pixel]))];
  }
  return { ink, rows };
}
