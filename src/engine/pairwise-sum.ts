// Totals must not depend on the number of threads. So rows are cut into parts by their count alone, each part is added
// up in row order, and parts are added in pairs, up a fixed tree. A thread hands over the subtrees that it completed.

/** The total of `span` parts from `first` on. */
export interface Subtotal<Value> {
  readonly first: number;
  readonly span: number;
  readonly value: Value;
}

/** Also the most threads that can share a fit. */
export const MAX_PARTS = 16;

/** Where each part starts, and the last ends. Their number is a power of two. */
export function partBoundaries(rows: number, leastRows: number): number[] {
  let parts = 1;
  while (parts < MAX_PARTS && rows >= 2 * parts * leastRows) parts *= 2;
  return Array.from({ length: parts + 1 }, (_, part) => Math.floor((rows * part) / parts));
}

/** Pushes the next subtotal, and merges it with its sibling for as long as that is on top of the stack. */
export function pushSubtotal<Value>(
  stack: Subtotal<Value>[],
  subtotal: Subtotal<Value>,
  addInto: (left: Value, right: Value) => void,
): void {
  let right = subtotal;
  for (let left = stack.at(-1); left?.span === right.span && left.first % (2 * left.span) === 0; left = stack.at(-1)) {
    addInto(left.value, right.value);
    right = { first: left.first, span: 2 * left.span, value: left.value };
    stack.pop();
  }
  stack.push(right);
}

function addUp<Value>(subtotals: readonly Subtotal<Value>[], addInto: (left: Value, right: Value) => void): Value {
  const stack: Subtotal<Value>[] = [];
  for (const subtotal of subtotals) pushSubtotal(stack, subtotal, addInto);
  return stack[0].value;
}

/** The grand total of every thread's subtotals, in order. It adds in place. */
export function finishSum(subtotals: readonly Subtotal<Float64Array>[]): Float64Array {
  return addUp(subtotals, (left, right) => {
    for (let index = 0; index < left.length; index++) left[index] += right[index];
  });
}

/** Totals for some clusters only. Those of the others are 0. */
export interface ClusterRecords {
  /** Ascending, but for any that are −1, whose records are to be passed over. */
  readonly clusters: Int32Array;
  /** A record for each, all of one length. */
  readonly values: Float64Array;
}

/** Moves into `left` the records of the clusters that both have. */
function moveCommonRecords(left: ClusterRecords, { clusters, values }: ClusterRecords): void {
  const width = values.length / clusters.length;
  const into = left.values;
  for (let index = 0, match = 0; index < clusters.length; index++) {
    if (clusters[index] < 0) continue;
    while (match < left.clusters.length && left.clusters[match] < clusters[index]) match++;
    if (left.clusters[match] !== clusters[index]) continue;
    for (let to = match * width, from = index * width, end = from + width; from < end; ) into[to++] += values[from++];
    clusters[index] = -1;
  }
}

/** `finishSum` for records. Each cluster's grand total ends up in just one of the lists, so that none is copied. */
export function finishRecords(subtotals: readonly Subtotal<ClusterRecords>[]): ClusterRecords[] {
  return addUp(
    subtotals.map((subtotal) => ({ ...subtotal, value: [subtotal.value] })),
    (lefts, rights) => {
      for (const left of lefts) for (const right of rights) moveCommonRecords(left, right);
      lefts.push(...rights);
    },
  );
}
