import type { RecordBatch } from "apache-arrow";
import { storedValues } from "../columns/stored-values.js";

const PIECE_CHARACTERS = 2 ** 16;

/** Spells a batch row by row, and hands the text on in small pieces. */
export function* spellRows(
  batch: RecordBatch,
  spellers: readonly ((value: unknown) => string)[],
  joinRow: (cells: string[]) => string,
): Generator<string> {
  const getters = batch.data.children.map(storedValues);
  let piece = "";
  for (let row = 0; row < batch.numRows; row++) {
    piece += joinRow(getters.map((get, column) => spellers[column](get(row))));
    if (piece.length < PIECE_CHARACTERS) continue;
    yield piece;
    piece = "";
  }
  yield piece;
}
