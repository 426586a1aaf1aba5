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

/** The grand total of every thread's subtotals, in order. It adds in place. */
export function finishSum(subtotals: readonly Subtotal<Float64Array>[]): Float64Array {
  const stack: Subtotal<Float64Array>[] = [];
  for (const subtotal of subtotals) {
    pushSubtotal(stack, subtotal, (left, right) => {
      for (let index = 0; index < left.length; index++) left[index] += right[index];
    });
  }
  return stack[0].value;
}
