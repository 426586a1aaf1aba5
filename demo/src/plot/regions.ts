// What a model makes of every pixel. The picture is not part of the fit, so it always takes one CPU thread.
import { GeneralizedKMeans, type Model, SoftKMeans } from "generalized-kmeans";
import type { Divergence } from "../shared/divergences.js";
import { type Axes, gridOf, pixelValues } from "./axes.js";
import { clusterRgb, pack } from "./colors.js";

export const DRAWING = { backend: "cpu", threads: 1 } as const;

/** The side of a cell, in pixels. A plot's size is a multiple of it. */
export const CELL = 6;

/** A model with these centres. Equal ones merge, so `sources` gives the index in `centers` of each of its labels. */
export async function modelAt(
  centers: number[][],
  divergence: Divergence,
): Promise<{ model: Model; sources: number[] }> {
  const model = await new GeneralizedKMeans({ initialCenters: centers, divergence, maxIter: 0 }).fit(centers, DRAWING);
  return { model, sources: model.centers.map((_, label) => model.labels.indexOf(label)) };
}

/** The label of each pixel. It asks about the corners of cells, and then only inside those that a border crosses. */
export async function regionsOf(model: Model, axes: Axes, size: number): Promise<Int32Array> {
  const values = pixelValues(axes, size);
  const side = size / CELL + 1;
  const cornerValues = Array.from({ length: side }, (_, corner) => values[Math.min(corner * CELL, size - 1)]);
  const corners = await model.predict(gridOf(cornerValues), DRAWING);

  const regions = new Int32Array(size * size);
  const crossed: number[] = [];
  for (let top = 0; top < size; top += CELL) {
    for (let left = 0, at = (top / CELL) * side; left < size; left += CELL, at++) {
      const label = corners[at];
      const start = top * size + left;
      for (let x = 0; x < CELL; x++) regions[start + x] = label;
      if (label !== corners[at + 1] || label !== corners[at + side] || label !== corners[at + side + 1]) {
        for (let y = 0; y < CELL; y++) for (let x = 0; x < CELL; x++) crossed.push(start + y * size + x);
      }
    }
    for (let y = 1; y < CELL; y++) regions.copyWithin((top + y) * size, top * size, (top + 1) * size);
  }
  if (crossed.length === 0) return regions;

  const data = new Float64Array(2 * crossed.length);
  for (let index = 0; index < crossed.length; index++) {
    data[2 * index] = values[crossed[index] % size];
    data[2 * index + 1] = values[size - 1 - Math.floor(crossed[index] / size)];
  }
  const labels = await model.predict({ data, cols: 2 }, DRAWING);
  for (let index = 0; index < crossed.length; index++) regions[crossed[index]] = labels[index];
  return regions;
}

export interface Softness {
  readonly divergence: Divergence;
  readonly beta: number;
}

/** A packed colour for each cell: those of the clusters, mixed by membership. */
export async function blendsOf(
  centers: number[][],
  colors: readonly number[],
  { divergence, beta }: Softness,
  axes: Axes,
  size: number,
): Promise<Int32Array> {
  const model = await new SoftKMeans({ initialCenters: centers, divergence, beta, maxIter: 0 }).fit(centers, DRAWING);
  const { data, rows, cols } = await model.predictSoft(gridOf(pixelValues(axes, size / CELL)), DRAWING);
  const palette = colors.map(clusterRgb);
  const blends = new Int32Array(rows);
  for (let cell = 0; cell < rows; cell++) {
    let red = 0;
    let green = 0;
    let blue = 0;
    for (let cluster = 0; cluster < cols; cluster++) {
      const share = data[cell * cols + cluster];
      red += share * palette[cluster][0];
      green += share * palette[cluster][1];
      blue += share * palette[cluster][2];
    }
    blends[cell] = pack(red, green, blue);
  }
  return blends;
}
