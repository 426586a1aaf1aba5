import { splitAmount } from "./amounts.js";
import { looksNumeric } from "./numbers.js";
import { parseVector } from "./vector-cells.js";

/** How many numbers a cell spells: one for a number or an amount, several for a vector, none for a word. */
export function countNumbers(cell: string): number {
  if (looksNumeric(cell)) return 1;
  const amount = splitAmount(cell);
  return amount && looksNumeric(amount.number) ? 1 : (parseVector(cell)?.values.length ?? 0);
}
