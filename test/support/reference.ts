// Plain f64 versions of what the library computes, written from the definitions and sharing no code with it.

const sumOver = (term) => (x, c) => {
  let total = 0;
  for (let t = 0; t < x.length; t++) total += term(x[t], c[t]);
  return Math.max(0, total);
};
const xLogRatio = (x, c) => (x === 0 ? 0 : x * Math.log(x / c));
const length = (x) => Math.sqrt(x.reduce((total, value) => total + value * value, 0));

export function referenceDistance(name, smoothing = name === "generalizedI" ? 1e-10 : 0) {
  const shifted = (term) => sumOver((x, c) => term(x + smoothing, c + smoothing));
  const squeeze = (value) => smoothing + (1 - 2 * smoothing) * value;
  const entropy = shifted((x, c) => xLogRatio(x, c) - x + c);
  return {
    squaredEuclidean: sumOver((x, c) => (x - c) * (x - c)),
    l1: sumOver((x, c) => Math.abs(x - c)),
    kl: entropy,
    generalizedI: entropy,
    itakuraSaito: shifted((x, c) => x / c - Math.log(x / c) - 1),
    logistic: sumOver((x, c) => xLogRatio(squeeze(x), squeeze(c)) + xLogRatio(1 - squeeze(x), 1 - squeeze(c))),
    // Half the squared chord between the unit vectors is 1 − cos, without the cancellation.
    spherical: (x, c) => {
      const [xLength, cLength] = [length(x), length(c)];
      return sumOver((a, b) => (a / xLength - b / cLength) ** 2 / 2)(x, c);
    },
  }[name];
}

export const DIVERGENCES = [
  "squaredEuclidean",
  "kl",
  "generalizedI",
  "itakuraSaito",
  "logistic",
  "spherical",
  "l1",
] as const;

export function referenceLabels(rows, centers, distance) {
  return rows.map((row) => {
    const distances = centers.map((center) => distance(row, center));
    return distances.indexOf(distances.reduce((a, b) => Math.min(a, b)));
  });
}

export function referenceCost(rows, centers, distance, weights?) {
  const labels = referenceLabels(rows, centers, distance);
  return rows.reduce((total, row, index) => total + (weights?.[index] ?? 1) * distance(row, centers[labels[index]]), 0);
}

export function referenceMedian(values, weights = values.map(() => 1)) {
  const order = values.map((_, index) => index).sort((a, b) => values[a] - values[b]);
  const half = weights.reduce((a, b) => a + b) / 2;
  let running = 0;
  for (const [rank, index] of order.entries()) {
    running += weights[index];
    if (running === half) return (values[index] + values[order[rank + 1]]) / 2;
    if (running > half) return values[index];
  }
}

export function referenceCenter(name, rows, weights = rows.map(() => 1)) {
  if (name === "l1")
    return rows[0].map((_, t) =>
      referenceMedian(
        rows.map((row) => row[t]),
        weights,
      ),
    );
  const points = name === "spherical" ? rows.map((row) => row.map((value) => value / length(row))) : rows;
  const total = weights.reduce((a, b) => a + b);
  const mean = rows[0].map((_, t) => points.reduce((sum, row, index) => sum + weights[index] * row[t], 0) / total);
  return name === "spherical" ? mean.map((value) => value / length(mean)) : mean;
}

/** Fränti's centroid index: how many true clusters have no centre of their own, or the reverse. */
export function centroidIndex(found, truth, distance) {
  const orphans = (from, to) => to.length - new Set(referenceLabels(from, to, distance)).size;
  return Math.max(orphans(found, truth), orphans(truth, found));
}
