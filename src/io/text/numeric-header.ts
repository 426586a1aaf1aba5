import { show } from "../../core/errors.js";
import type { Input } from "../input.js";
import type { Row } from "./rows.js";

/**
 * Judges a first row that has numbers where the data has numbers. They are names if they follow a pattern that no row
 * below follows: years, or the 0, 1, 2 that pandas writes. A weaker sign, or a word among them, is put to the user.
 */
export function areNumbersNames(
  input: Input,
  first: Row<string>,
  below: readonly Row<string>[],
  hasWord: boolean,
): boolean {
  const labels = numbersOf(first);
  const data = below.map(numbersOf);
  const standsOut = (pattern: (values: number[]) => boolean) =>
    data.length > 0 && pattern(labels) && !data.some(pattern);
  const hasFractions = data.some((values) => !values.every(Number.isInteger));
  const arePositions = standsOut(countsFromZero) && first.cells.every((cell) => /^\d*$/.test(cell));

  if (arePositions && (first.cells[0] === "" || (hasFractions && labels.length > 2))) return true;
  if (standsOut(areYears) && (hasWord || isEvenlySpaced(labels))) return true;
  const areSteps = standsOut((values) => values.length > 3 && isEvenlySpaced(values));
  if (!hasWord && !areSteps && !(arePositions && (hasFractions || labels.length > 1))) return false;

  throw input.error(`${show(first.cells.join(", "))} may be the column names or the first row of data.`, {
    line: first.line,
    hints: [
      { option: "header", value: true, when: "if these are names" },
      { option: "header", value: false, when: "if they are data" },
    ],
  });
}

function numbersOf({ cells }: Row<string>): number[] {
  return cells
    .filter(Boolean)
    .map((cell) => Number(cell.replace(",", ".")))
    .filter(Number.isFinite);
}

function countsFromZero(values: number[]): boolean {
  return values.length > 0 && values.every((value, i) => value === i);
}

function areYears(values: number[]): boolean {
  return values.length > 0 && values.every((value) => Number.isInteger(value) && value >= 1900 && value <= 2100);
}

function isEvenlySpaced(values: number[]): boolean {
  const step = values[1] - values[0];
  return values.every((value, i) => Math.abs(value - values[0] - i * step) < 1e-9 * Math.abs(step));
}
