import { sum } from "./matrix.js";

interface Settable {
  set(values: ArrayLike<number>, at: number): void;
}

/** A new typed array with the values of all the parts. */
export function concatenateAs<Whole extends Settable>(
  Type: new (length: number) => Whole,
  parts: readonly ArrayLike<number>[],
): Whole {
  const whole = new Type(sum(parts.map(({ length }) => length)));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** For one part or more, all of a type. A lone part is not copied. */
export function concatenate<Values extends Int32Array | Float32Array | Float64Array>(parts: readonly Values[]): Values {
  return parts.length === 1 ? parts[0] : concatenateAs(parts[0].constructor as new (length: number) => Values, parts);
}
