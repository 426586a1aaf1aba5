// For a few values at hand. The medians of a data set's clusters are found by its shards, in ../engine/medians.ts.

/**
 * The weighted median of the first `count` values, or the midpoint where exactly half the weight lies on each side.
 * It is quickselect from a guess, such as the last median, which is often still right. Reorders both lists.
 */
export function weightedMedian(
  values: Float64Array,
  weights: Float64Array | undefined,
  count: number,
  guess: number,
): number {
  let total = count;
  if (weights) {
    total = 0;
    for (let index = 0; index < count; index++) total += weights[index];
  }
  const half = total / 2;
  // The candidates are the first `count` values. `below` is the weight dropped under them, `next` the least value over.
  let below = 0;
  let next = Infinity;
  let seed = count;
  for (let pivot = guess; ; ) {
    let under = 0;
    let equal = 0;
    let countUnder = 0;
    let countOver = 0;
    for (let index = 0; index < count; index++) {
      const value = values[index];
      // Arithmetic on comparisons, since a branch here would be mispredicted half the time.
      countUnder += +(value < pivot);
      countOver += +(value > pivot);
      if (weights) {
        under += +(value < pivot) * weights[index];
        equal += +(value === pivot) * weights[index];
      }
    }
    const upToPivot = below + (weights ? under : countUnder);
    const withPivot = upToPivot + (weights ? equal : count - countUnder - countOver);
    const goesDown = countUnder > 0 && upToPivot >= half;
    const hasPivot = countUnder + countOver < count;
    if (!goesDown && (countOver === 0 || withPivot >= half) && hasPivot) {
      if (withPivot !== half) return pivot;
      for (let index = 0; index < count; index++)
        if (values[index] > pivot && values[index] < next) next = values[index];
      return next === Infinity ? pivot : (pivot + next) / 2;
    }

    const down = goesDown || countOver === 0;
    if (!down) below = withPivot;
    else if (hasPivot) next = pivot;
    else
      for (let index = 0; index < count; index++)
        if (values[index] > pivot && values[index] < next) next = values[index];
    let kept = 0;
    for (let index = 0; index < count; index++) {
      const value = values[index];
      values[kept] = value;
      if (weights) weights[kept] = weights[index];
      kept += down ? +(value < pivot) : +(value > pivot);
    }
    count = kept;
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    pivot = values[Math.floor((seed / 2 ** 32) * count)];
  }
}
