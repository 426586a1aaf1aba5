import { expect } from "vitest";

const flatten = (value) => (typeof value === "number" ? [value] : Array.from(value).flatMap(flatten));

/** Numbers or nested lists of them agree to a relative tolerance. `floor` is the size below which it is absolute. */
export function expectClose(actual, expected, tolerance = 1e-9, floor = 1e-300) {
  const [found, wanted] = [flatten(actual), flatten(expected)];
  expect(found).toHaveLength(wanted.length);
  const worst = wanted.findIndex(
    (value, at) => !(Math.abs(found[at] - value) <= tolerance * Math.max(floor, Math.abs(value))),
  );
  expect(worst < 0 ? "close" : `value ${worst} is ${found[worst]}, not ${wanted[worst]}`).toBe("close");
}

/** Everything about a model that must not depend on how it was computed. */
export function outcomeOf({ centers, labels, summary: { backend, plan, ...summary } }) {
  return { centers, labels: Array.from(labels), summary };
}

export async function errorOf(work) {
  try {
    await work();
  } catch (error) {
    return error;
  }
  throw new Error("Expected an error, but there was none.");
}
