import { show } from "../core/errors.js";
import { mention, say } from "../core/message.js";
import { isList } from "../core/options.js";
import type { Sliced } from "../core/pacing.js";
import { invalidData } from "../data/row-source.js";

/** An integer for each row. A row labelled −1 is left out. */
export type Labels = ArrayLike<number> | ArrayLike<bigint>;

/** Labels from 0 to k − 1, in order of first appearance. −1 stays as it is. */
export interface Numbering {
  readonly labels: Int32Array;
  readonly k: number;
}

const LABELS_PER_SLICE = 2 ** 16;

/** `name` is what the user knows the argument as. */
export function* renumber(given: unknown, name = "labels"): Sliced<Numbering> {
  if (!isList(given))
    throw invalidData(`The ${name} must be a list with an integer for each row, but got ${show(given)}.`);
  const labels = new Int32Array(given.length);
  const numbers = new Map<unknown, number>([[-1, -1]]);
  for (let row = 0; row < labels.length; row++) {
    const cell = given[row];
    const label = typeof cell === "bigint" && Number.isSafeInteger(Number(cell)) ? Number(cell) : cell;
    let number = numbers.get(label);
    if (number === undefined) {
      if (typeof label !== "bigint" && !Number.isInteger(label)) {
        const message = say`${mention.row(row)} has ${mention.value(label)} in the ${name}. A label must be an integer, and -1 leaves a row out.`;
        throw invalidData(message);
      }
      number = numbers.size - 1;
      numbers.set(label, number);
    }
    labels[row] = number;
    if (row % LABELS_PER_SLICE === 0) yield;
  }
  return { labels, k: numbers.size - 1 };
}
