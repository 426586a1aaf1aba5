import { show } from "../../core/errors.js";
import { mention, say } from "../../core/message.js";
import { type Input, listed } from "../input.js";

export interface NamedArray {
  readonly name: string;
  readonly shape: readonly number[];
}

/** The array that the options name, or the only one, or the only matrix: X, say, beside its labels y. */
export function chooseArray<Entry extends NamedArray>(input: Input, arrays: readonly Entry[]): Entry {
  const { array: wanted } = input.options;
  if (arrays.length === 0) throw input.error("it holds no array.");
  if (arrays.length > 1) input.omit("its other arrays");
  const contents = listed(arrays.map(({ name, shape }) => `${show(name)} (${shape.join(" × ") || 1})`));
  if (wanted !== undefined) {
    const found = arrays.find(({ name }) => name === wanted);
    if (!found) throw input.error(`there is no array ${show(wanted)}. It holds ${contents}.`);
    return found;
  }
  if (arrays.length === 1) return arrays[0];

  const matrices = arrays.filter(({ shape }) => shape.length > 1);
  if (matrices.length !== 1) {
    throw input.error(`it holds several arrays: ${contents}.`, {
      hints: [{ option: "array", value: (matrices[0] ?? arrays[0]).name, when: "or another name to choose one" }],
    });
  }
  input.warn(say`of ${contents}, ${show(matrices[0].name)} was read. Choose another with ${mention.name("array")}.`);
  return matrices[0];
}
