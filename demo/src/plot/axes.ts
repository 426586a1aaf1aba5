/** Rows of two columns, in a form that the library takes. */
export interface Points {
  readonly data: Float32Array | Float64Array;
  readonly cols: 2;
}

/** The scale of both axes of a square plot. A position runs from 0 to 1, rightward or upward. */
export interface Axes {
  readonly ticks: readonly number[];
  position(value: number): number;
  value(position: number): number;
}

export function linearAxes(max: number): Axes {
  return {
    ticks: [0.2, 0.4, 0.6, 0.8].map((share) => share * max),
    position: (value) => value / max,
    value: (position) => position * max,
  };
}

export function logAxes(min: number, max: number): Axes {
  const span = Math.log(max / min);
  return {
    ticks: [0.01, 0.1, 1, 10, 100, 1000].filter((tick) => tick > min && tick < max),
    position: (value) => Math.log(value / min) / span,
    value: (position) => min * Math.exp(position * span),
  };
}

/** The value at the middle of each pixel, from the left. It is never on the edge of a divergence's domain. */
export function pixelValues(axes: Axes, size: number): Float64Array {
  return Float64Array.from({ length: size }, (_, pixel) => axes.value((pixel + 0.5) / size));
}

/** A point for each pair of values, in rows from the top. */
export function gridOf(values: ArrayLike<number>): Points {
  const side = values.length;
  const data = new Float64Array(2 * side * side);
  for (let y = 0, at = 0; y < side; y++) {
    for (let x = 0; x < side; x++) {
      data[at++] = values[x];
      data[at++] = values[side - 1 - y];
    }
  }
  return { data, cols: 2 };
}
