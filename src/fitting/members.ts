/** How many rows have each label from 0 to k − 1. */
export function sizesOf(labels: Int32Array, k: number): Int32Array {
  const sizes = new Int32Array(k);
  for (let row = 0; row < labels.length; row++) if (labels[row] >= 0) sizes[labels[row]]++;
  return sizes;
}

/** The sum of the `values` that have each label from 0 to k − 1. */
export function totalsByLabel(labels: Int32Array, k: number, values: Float64Array): Float64Array {
  const totals = new Float64Array(k);
  for (let row = 0; row < labels.length; row++) totals[labels[row]] += values[row];
  return totals;
}

/**
 * The positions with each label from 0 to k − 1, ascending. They are views of one array. `at` has each label's position,
 * if that is not its index.
 */
export function membersByLabel(labels: Int32Array, k: number, at?: Int32Array): Int32Array[] {
  const ends = new Int32Array(k + 1);
  for (let position = 0; position < labels.length; position++) ends[labels[position] + 1]++;
  for (let label = 0; label < k; label++) ends[label + 1] += ends[label];
  const positions = new Int32Array(labels.length);
  for (let index = 0; index < labels.length; index++) positions[ends[labels[index]]++] = at ? at[index] : index;
  return Array.from({ length: k }, (_, label) => positions.subarray(label ? ends[label - 1] : 0, ends[label]));
}
