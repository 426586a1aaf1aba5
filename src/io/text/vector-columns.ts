import { mention, say } from "../../core/message.js";
import { NUMBER_LIST, storedVector, VECTOR_STRUCT } from "../columns/vector-types.js";
import {
  areSlips,
  asTextHint,
  type Column,
  type ColumnType,
  cellError,
  placeOf,
  skipLineHints,
  type TextFile,
} from "./text-file.js";
import { isAbridgedVector, parseVector } from "./vector-cells.js";

/** Undefined unless the column holds vectors of one size. */
export function vectorType(file: TextFile, column: Column): ColumnType | undefined {
  const { name, profile, interest } = column;
  const { vectors } = profile;
  const { count, words, otherSizes } = vectors;
  if (interest !== "other" && isAbridgedVector(words.cell)) {
    const reason = "is a vector whose middle was left out when it was printed. Save it again as a list, or as Parquet";
    throw cellError(file, name, words, reason, [asTextHint(file, name)]);
  }
  if (count === vectors.alsoNumbers || profile.numbers > vectors.alsoNumbers || vectors.size === 0) return undefined;
  if (count === vectors.alsoCodes && interest !== "asked") return undefined;
  if (words.count + otherSizes.count === 0) return vectors.needsStruct ? structType(file, column) : DENSE;
  if (interest === "other") return undefined;

  // Lists of whole numbers are often tags or tokens, whose lengths differ by nature.
  const [odd, isSlip] = otherSizes.count > 0 ? [otherSizes, vectors.hasFraction] : [words, true];
  const reason = odd === words ? "is not a vector" : `does not have ${vectors.size} values, as the first vector does`;
  if (interest === "asked" || (isSlip && areSlips(odd.count, count))) {
    throw cellError(file, name, odd, reason, [...skipLineHints(file, odd), asTextHint(file, name)]);
  }
  if (count > words.count) {
    file.input.warn(say`column ${mention.column(name)} is text, since its cell on ${placeOf(file, odd)} ${reason}.`);
  }
  return undefined;
}

const DENSE: ColumnType = {
  type: NUMBER_LIST,
  convert(cell) {
    const values = parseVector(cell)?.values;
    return values?.length ? values : null;
  },
};

function structType(file: TextFile, column: Column): ColumnType {
  const { size: ownSize } = column.profile.vectors;
  const { size, firstIndex } = ownSize === undefined ? inferShape(file, column) : { size: ownSize, firstIndex: 0 };
  file.input.checkVectorSize(size);
  return {
    type: VECTOR_STRUCT,
    convert(cell) {
      const vector = parseVector(cell);
      if (!vector || vector.size === 0) return null;
      const indices = firstIndex ? vector.indices?.map((index) => index - firstIndex) : vector.indices;
      return storedVector(size, indices, vector.values);
    },
  };
}

/** As scikit-learn reads libsvm: indices start at 1 unless there is a 0, and the largest gives the size. */
function inferShape(file: TextFile, { name, profile }: Column): { size: number; firstIndex: number } {
  const { withIndexZero, largestIndex } = profile.vectors;
  const { options } = file.input;
  const { firstIndex = withIndexZero.count > 0 ? 0 : 1 } = options;
  const needed = Math.max(1, largestIndex.cell + 1 - firstIndex);
  const { dimensions: size = needed } = options;
  const outside = needed > size ? largestIndex : withIndexZero;
  if (needed > size || (firstIndex === 1 && withIndexZero.count > 0)) {
    throw cellError(file, name, outside, `is not an index from ${firstIndex} to ${size - 1 + firstIndex}`, []);
  }
  if (firstIndex === 0 && options.firstIndex === undefined) {
    const setting = mention.suggestion({ firstIndex });
    file.input.warn(say`its indices start at 0. A file of the same kind that lacks the index 0 needs ${setting}.`);
  }
  return { size, firstIndex };
}
