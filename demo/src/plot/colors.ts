export type Rgb = readonly number[];

/** Okabe and Ito's colours for colour-blind readers, with grey for black and a yellow that shows on white. */
const BASE: Rgb[] = [
  [0, 114, 178],
  [230, 159, 0],
  [0, 158, 115],
  [204, 121, 167],
  [86, 180, 233],
  [213, 94, 0],
  [134, 139, 148],
  [226, 211, 44],
];

/** For the label −1. */
const UNCLUSTERED: Rgb = [120, 120, 120];

/** Past eight they come again, darker and then lighter. Numbers and borders tell those clusters apart. */
export function clusterRgb(cluster: number): Rgb {
  if (cluster < 0) return UNCLUSTERED;
  const round = Math.floor(cluster / BASE.length) % 3;
  return BASE[cluster % BASE.length].map((value) => Math.round([value, 0.68 * value, 90 + 0.62 * value][round]));
}

export function hex(rgb: Rgb): string {
  return `#${rgb.map((value) => Math.round(value).toString(16).padStart(2, "0")).join("")}`;
}

export function clusterColor(cluster: number): string {
  return hex(clusterRgb(cluster));
}

/** A pixel of `ImageData` read as a little-endian word, with no alpha. */
export function pack(red: number, green: number, blue: number): number {
  return red | (green << 8) | (blue << 16);
}

export function packedColors(clusters: readonly number[]): Int32Array {
  return Int32Array.from(clusters.map(clusterRgb), ([red, green, blue]) => pack(red, green, blue));
}
