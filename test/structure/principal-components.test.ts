import { expect, test } from "vitest";
import { principalPlane } from "../../src/core/principal-components.js";

const closeTo = (values) => values.map((value) => expect.closeTo(value, 9));

test("finds the axes of a tilted box, and the variance along them", () => {
  // Half-lengths 3, 2 and 1 along (0.6, 0.8, 0), (0, 0, 1) and (0.8, -0.6, 0), so the variances are 9, 4 and 1.
  const at = (a, b, c) => [5 + 0.6 * a + 0.8 * c, 7 + 0.8 * a - 0.6 * c, b];
  const corners = [-3, 3].flatMap((a) => [-2, 2].flatMap((b) => [-1, 1].map((c) => at(a, b, c))));
  const { explained, place } = principalPlane(corners, false);
  expect(explained).toEqual(closeTo([9 / 14, 4 / 14]));
  expect(place(at(10, 20, 30)).map(Math.abs)).toEqual(closeTo([10, 20]));
});

test("rows on a line have no second component", () => {
  const rows = [0.1, 0.7, 1.3, 2.9].map((value) => [value, value, value]);
  expect(principalPlane(rows, true).explained).toEqual(closeTo([1, 0]));
});
