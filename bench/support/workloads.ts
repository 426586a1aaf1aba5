import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { CACHE, python, type SharedArray, share } from "./python.js";

/** Rows for this library (pass `data`) and for the Python peers (pass `file`). */
export interface Workload {
  readonly name: string;
  readonly rows: number;
  readonly k: number;
  readonly data: { readonly data: Float32Array; readonly cols: number };
  readonly file: SharedArray;
}

/** bench/peers/workloads.py says where each comes from. */
const REAL = {
  pixels: { cols: 3, k: 64 },
  thumbs: { cols: 64, k: 256 },
  fashion: { cols: 784, k: 100 },
  patches: { cols: 192, k: 128 },
  flights: { cols: 3, k: 32 },
  tiles: { cols: 16, k: 100 },
  glove: { cols: 100, k: 1024 },
  tokens: { cols: 384, k: 1024 },
  detail: { cols: 45, k: 4096 },
  codebook: { cols: 45, k: 65_536 },
};

export type RealName = keyof typeof REAL;
export const MAIN_WORKLOADS: readonly RealName[] = ["pixels", "thumbs", "fashion"];
export const OTHER_WORKLOADS: readonly RealName[] = ["flights", "tiles", "patches"];
export const MANY_CENTER_WORKLOADS: readonly RealName[] = ["glove", "tokens", "detail"];

export function realWorkload(name: RealName): Workload {
  const { cols, k } = REAL[name];
  const path = join(CACHE, `${name}.float32`);
  mkdirSync(CACHE, { recursive: true });
  if (!existsSync(path)) python("workloads", "write", { name, path });
  const bytes = readFileSync(path);
  const data = new Float32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
  return { name, rows: data.length / cols, k, data: { data, cols }, file: { path, dtype: "float32", cols } };
}

export function uniformStream(seed: number): () => number {
  let state = seed >>> 0;
  return () => {
    state = (state + 0x9e3779b9) >>> 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return (((mixed ^ (mixed >>> 15)) >>> 0) + 0.5) / 2 ** 32;
  };
}

/** Unit Gaussians around `clusters` means, which are Gaussian with deviation `spread`. A spread of 0 is pure noise. */
export function gaussianRows(rows: number, cols: number, clusters: number, spread: number, seed = 1): Float32Array {
  const uniform = uniformStream(seed);
  const normal = (): number => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  const means = Float64Array.from({ length: clusters * cols }, () => spread * normal());
  const values = new Float32Array(rows * cols);
  for (let row = 0; row < rows; row++) {
    const mean = Math.floor(uniform() * clusters) * cols;
    for (let col = 0; col < cols; col++) values[row * cols + col] = means[mean + col] + normal();
  }
  return values;
}

export function madeWorkload(name: string, data: Float32Array, cols: number, k: number): Workload {
  return { name, rows: data.length / cols, k, data: { data, cols }, file: share(name, data, cols) };
}

export function rowAt({ data: { data, cols } }: Pick<Workload, "data">, row: number): number[] {
  return Array.from(data.subarray(row * cols, (row + 1) * cols));
}

/** k different rows at random, for every library to start from. */
export function sharedStart(workload: Pick<Workload, "data" | "rows" | "k">): number[][] {
  const uniform = uniformStream(7);
  const start = new Map<string, number[]>();
  while (start.size < workload.k) {
    const row = rowAt(workload, Math.floor(uniform() * workload.rows));
    start.set(row.join(), row);
  }
  return [...start.values()];
}
