const POWER_ITERATIONS = 40;

type Row = readonly number[];

export interface Projection {
  readonly labels: readonly [x: string, y: string];
  place(row: Row): [x: number, y: number];
}

function dot(a: Row, b: Row): number {
  let total = 0;
  for (let at = 0; at < a.length; at++) total += a[at] * b[at];
  return total;
}

function unit(vector: Row): Row {
  const length = Math.sqrt(dot(vector, vector)) || 1;
  return vector.map((value) => value / length);
}

/** The direction in which centred rows vary most, by power iteration from the longest of them. */
function mainDirection(rows: readonly Row[]): Row {
  let direction = unit(rows.reduce((longest, row) => (dot(row, row) > dot(longest, longest) ? row : longest)));
  for (let iteration = 0; iteration < POWER_ITERATIONS; iteration++) {
    const next = direction.map(() => 0);
    for (const row of rows) {
      const along = dot(row, direction) / rows.length;
      for (let at = 0; at < row.length; at++) next[at] += along * row[at];
    }
    direction = unit(next);
  }
  return direction;
}

/** Onto the first two principal components of the rows. */
export function principalPlane(rows: readonly Row[], standardize: boolean): Projection {
  const mean = (of: (row: Row) => number, over = rows): number =>
    over.reduce((total, row) => total + of(row), 0) / over.length;
  const means = rows[0].map((_, at) => mean((row) => row[at]));
  const scales = means.map((middle, at) => (standardize && Math.sqrt(mean((row) => (row[at] - middle) ** 2))) || 1);
  const center = (row: Row): Row => row.map((value, at) => (value - means[at]) / scales[at]);

  const centered = rows.map(center);
  const first = mainDirection(centered);
  const second = mainDirection(
    centered.map((row) => {
      const along = dot(row, first);
      return row.map((value, at) => value - along * first[at]);
    }),
  );
  const variance = mean((row) => dot(row, row), centered) || 1;
  const label = (name: string, direction: Row): string => {
    const share = mean((row) => dot(row, direction) ** 2, centered) / variance;
    return `${name} principal component (${Math.round(100 * share)}% of the variance)`;
  };
  return {
    labels: [label("first", first), label("second", second)],
    place: (row) => [dot(center(row), first), dot(center(row), second)],
  };
}
