/** For each row, a line of labels and one of their distances, the least first. */
interface Ranking {
  readonly labels: Int32Array;
  readonly distances: Float64Array;
}

/**
 * A step of an insertion sort on the line of `width` entries from `first`, whose last entry falls off the end. Labels
 * must come in order from 0, and so the lowest wins a tie.
 */
export function insertRanked(ranking: Ranking, first: number, width: number, label: number, distance: number): void {
  const { labels, distances } = ranking;
  if (label >= width && !(distance < distances[first + width - 1])) return;
  let at = first + Math.min(label, width - 1);
  for (; at > first && distance < distances[at - 1]; at--) {
    labels[at] = labels[at - 1];
    distances[at] = distances[at - 1];
  }
  labels[at] = label;
  distances[at] = distance;
}
