// Exact optima, by plain methods that share no code with the library.

import { referenceCenter, referenceDistance } from "./reference.js";

function groupCost(divergence, rows, weights, smoothing?) {
  const center = referenceCenter(divergence, rows, weights);
  const distance = referenceDistance(divergence, smoothing);
  return rows.reduce((cost, row, at) => cost + weights[at] * distance(row, center), 0);
}

/** The least cost over every way to part up to a dozen rows into at most k clusters. Subsets are bit masks. */
export function bruteForceCost(divergence, rows, k, weights = rows.map(() => 1)) {
  const alone = Float64Array.from({ length: 1 << rows.length }, (_, mask) => {
    const within = (_, at) => (mask >> at) & 1;
    return mask && groupCost(divergence, rows.filter(within), weights.filter(within));
  });
  let best = alone;
  for (let clusters = 2; clusters <= k; clusters++) {
    best = best.map((least, mask, fewer) => {
      for (let part = mask; part > (mask ^ part); part = (part - 1) & mask) {
        least = Math.min(least, alone[part] + fewer[mask ^ part]);
      }
      return least;
    });
  }
  return best.at(-1);
}

/** The least cost of cutting sorted values into at most k intervals, for each k from 1 to `most`. */
export function intervalCosts(divergence, values, most, weights = values.map(() => 1), smoothing?) {
  const order = values.map((_, at) => at).sort((a, b) => values[a] - values[b]);
  const [rows, sortedWeights] = [order.map((at) => [values[at]]), order.map((at) => weights[at])];
  const ending = rows.map((_, last) =>
    Array.from({ length: last + 1 }, (_, first) =>
      groupCost(divergence, rows.slice(first, last + 1), sortedWeights.slice(first, last + 1), smoothing),
    ),
  );
  let best = [0, ...rows.map(() => Infinity)];
  return Array.from({ length: most }, () => {
    best = [0, ...ending.map((costs) => Math.min(...costs.map((cost, first) => best[first] + cost)))];
    return best.at(-1);
  });
}
