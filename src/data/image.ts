import { flatSource } from "./arrays.js";
import { invalidData } from "./row-source.js";
import type { Table } from "./table.js";

/** An `ImageData`, or any image with a byte for each of red, green, blue and perhaps alpha. */
export interface ImageLike {
  readonly data: ArrayLike<number>;
  readonly width: number;
  readonly height: number;
}

/** A row for each pixel: red, green and blue from 0 to 255. */
export function imageTable({ data, width, height }: ImageLike): Table {
  const pixels = width * height;
  const holdsBytes = /^Uint8/.test((data as Uint8Array)[Symbol.toStringTag]);
  if (holdsBytes && data.length === 3 * pixels) return { source: flatSource(data, 3) };
  if (!holdsBytes || data.length !== 4 * pixels) {
    throw invalidData(
      `An image of ${width} by ${height} must be ${4 * pixels} bytes of RGBA or ${3 * pixels} of RGB, but has ` +
        `${data.length} ${holdsBytes ? "bytes" : "values that are not bytes"}. Pass { data, cols }, with cols the number of channels.`,
    );
  }
  const colors = new Uint8Array(3 * pixels);
  const alpha = new Uint8Array(pixels);
  for (let pixel = 0; pixel < pixels; pixel++) {
    for (let channel = 0; channel < 3; channel++) colors[3 * pixel + channel] = data[4 * pixel + channel];
    alpha[pixel] = data[4 * pixel + 3];
  }
  return { source: flatSource(colors, 3), alpha };
}

/** The weights, each scaled by its pixel's opacity. An opaque image needs none. */
export function weighPixels(alpha: Uint8Array, weights: Float64Array | undefined): Float64Array | undefined {
  if (!alpha.some((value) => value < 255)) return weights;
  const scaled = weights ?? new Float64Array(alpha.length).fill(1);
  for (let pixel = 0; pixel < alpha.length; pixel++) scaled[pixel] *= alpha[pixel] / 255;
  return scaled;
}
