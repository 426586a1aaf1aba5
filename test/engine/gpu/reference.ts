// A plain reading of contract.ts in f64, and inputs to try it on.
import { expect } from "vitest";
import { HUGE, type PackedRows, type ScoreTable, strideOf, UNDECIDED } from "../../../src/engine/contract.js";
import { rowsInMemory } from "../../../src/engine/gpu/reference.js";

export function randomOf(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

/** Small whole numbers, whose sums are exact in f32 in any order. */
function wholeNumbers(count, cols, random) {
  const stride = strideOf(cols);
  const values = new Float32Array(count * stride);
  for (let row = 0; row < count; row++) {
    for (let col = 0; col < cols; col++) values[row * stride + col] = Math.floor(random() * 17) - 8;
  }
  return values;
}

export function makeRows(count, cols, seed = 1) {
  const stride = strideOf(cols);
  const values = wholeNumbers(count, cols, randomOf(seed));
  const held = rowsInMemory(values, stride);
  const rows = {
    ...held,
    values,
    rowsRead: 0,
    stream(start, end, pieceRows, take) {
      rows.rowsRead += end - start;
      return held.stream(start, end, pieceRows, take);
    },
  };
  return rows satisfies PackedRows;
}

export function makeTable(count, cols, kernel: ScoreTable["kernel"] = "product", seed = 2): ScoreTable {
  const random = randomOf(seed);
  const scales = [4, 0.02, 0.5, 0];
  const margins = Float32Array.from({ length: count * 4 }, (_, index) => random() * scales[index % 4]);
  return { kernel, count, vectors: wholeNumbers(count, cols, random), margins, relative: 2 ** -10 };
}

export function someRows(count, share, seed = 3) {
  const random = randomOf(seed);
  return Int32Array.from({ length: count }, (_, row) => row).filter(() => random() < share);
}

function sumOf({ values, stride }, row, table, center) {
  let sum = 0;
  for (let t = 0; t < stride; t++) {
    const x = values[row * stride + t];
    const v = table.vectors[center * stride + t];
    sum += table.kernel === "product" ? x * v : Math.abs(x - v);
  }
  return sum;
}

function verdictOf(rows, row, table) {
  let squares = 0;
  for (let t = 0; t < rows.stride; t++) squares += rows.values[row * rows.stride + t] ** 2;
  const norm = Math.sqrt(squares);
  const lowerOf = (center) =>
    sumOf(rows, row, table, center) + table.margins[center * 4] - norm * table.margins[center * 4 + 1];
  let winner = -1;
  let best = HUGE;
  let second = HUGE;
  for (let center = 0; center < table.count; center++) {
    const lower = lowerOf(center);
    second = Math.min(second, Math.max(best, lower));
    if (lower < best) winner = center;
    best = Math.min(best, lower);
  }
  const floor = table.margins[winner * 4];
  const slack = table.margins[winner * 4 + 2] + 2 * norm * table.margins[winner * 4 + 1];
  const gap = second - (best + slack + table.relative * Math.abs(best - floor));
  const rounding = 2 ** -19 * (Math.abs(best) + Math.abs(second) + 8 + norm);
  const contenders = () =>
    Array.from({ length: table.count }, (_, center) => center).filter(
      (center) => lowerOf(center) < second - gap - rounding,
    );
  return { winner, gap, rounding, contenders, tied: second - best <= rounding };
}

/** One pass, with UNDECIDED for the label of an undecided row, and such rows' candidates apart. */
export async function screened(accelerator, rows, table, list?, withGaps = false) {
  const values = new Int32Array(list?.length ?? rows.count).fill(UNDECIDED);
  const gaps = withGaps ? new Float32Array(values.length) : undefined;
  const candidates = new Map();
  await accelerator.screen(table, { rows: list, values, gaps }, async ({ undecided, rivals }) => {
    for (const [at, position] of undecided.entries()) {
      candidates.set(position, [values[position], rivals[at]]);
      values[position] = UNDECIDED;
    }
  });
  return { labels: values, gaps, candidates };
}

/** Labels must match unless the gap is within f32 rounding of zero. In a tie, either centre's gap is right. */
export async function expectVerdicts(accelerator, rows, table, list?, withGaps = false) {
  const { labels, gaps, candidates } = await screened(accelerator, rows, table, list, withGaps);
  const wrong = [];
  for (let slot = 0; slot < labels.length && wrong.length < 5; slot++) {
    const { winner, gap, rounding, tied, contenders } = verdictOf(rows, list?.[slot] ?? slot, table);
    const label = labels[slot];
    const labelRight = (label === winner && gap > -rounding) || (label === UNDECIDED && gap < rounding);
    const gapRight = !gaps || (tied ? gaps[slot] <= rounding : Math.abs(gaps[slot] - Math.max(gap, 0)) <= rounding);
    const pair = candidates.get(slot);
    const pairRight = !pair || tied || pair[1] === UNDECIDED || contenders().every((center) => pair.includes(center));
    if (!labelRight || !gapRight || !pairRight)
      wrong.push({ slot, label, winner, gap: gaps?.[slot], expectedGap: gap });
  }
  expect(wrong).toEqual([]);
}

export function expectSums(sums, rows, table, list) {
  expect(sums.length).toBe(list.length * table.count);
  const isWrong = (sum, at) => sum !== sumOf(rows, list[Math.floor(at / table.count)], table, at % table.count);
  expect(sums.findIndex(isWrong)).toBe(-1);
}
