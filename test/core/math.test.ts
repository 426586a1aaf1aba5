import { expect, test } from "vitest";
import { arithmeticFaults } from "../../scripts/arithmetic-rules.js";
import { ceilLog2, exp, expm1, floorLog2, log, log1p, pow, powerOfTwo } from "../../src/core/math.js";
import { seededRandom } from "../../src/core/random.js";
import { createDivergence } from "../../src/divergences/index.js";
import { kmeans } from "../../src/index.js";

const random = seededRandom(1);
const draw = (count, make) => Array.from({ length: count }, () => make(2 * random() - 1));
const EDGES = [
  0,
  1,
  -1,
  -2,
  Infinity,
  -Infinity,
  Number.NaN,
  Number.MIN_VALUE,
  Number.MAX_VALUE,
  709.7,
  710,
  -745,
  -746,
];
const WIDE = draw(20_000, (u) => Math.exp(u < 0 ? 744 * u : 709 * u));
const SMALL = draw(20_000, (u) => Math.sign(u) * Math.exp(-40 * Math.abs(u)));
const NEAR_ONE = SMALL.map((x) => 1 + x);
const EXPONENTS = [...draw(20_000, (u) => 750 * u), ...draw(20_000, (u) => 3 * u)];

function ulpsApart(actual, expected) {
  if (Object.is(actual, expected)) return 0;
  const ulp = Math.max(2 ** (Math.floor(Math.log2(Math.abs(expected))) - 52), Number.MIN_VALUE);
  return Math.abs(actual - expected) / ulp;
}

test.each([
  ["log", log, 1, [WIDE, NEAR_ONE]],
  ["log1p", log1p, 1, [WIDE, SMALL]],
  ["exp", exp, 1, [EXPONENTS, SMALL]],
  ["expm1", expm1, 2, [EXPONENTS, SMALL]],
])("%s agrees with the engine's", (name, ours, ulps, values) => {
  expect([EDGES, ...values].flat().filter((x) => !(ulpsApart(ours(x), Math[name](x)) <= ulps))).toEqual([]);
});

test("pow is exact where a product is, and otherwise as good as its logarithm", () => {
  const exact = [pow(10, 22), pow(0.5, 3), pow(-3, 3), pow(2, -4), pow(0.9, 1), pow(0, 0), pow(0, 0.1), pow(1, 1e300)];
  expect(exact).toEqual([1e22, 0.125, -27, 0.0625, 0.9, 1, 0, 1]);
  expect([pow(0.5, Infinity), pow(0.5, 1e9)]).toEqual([0, 0]);
  for (const exponent of draw(200, (u) => 90 * u)) {
    const base = 2 * random();
    const expected = base ** exponent;
    expect(ulpsApart(pow(base, exponent), expected)).toBeLessThan(3 + 3 * Math.abs(Math.log(expected)));
  }
});

test("powers of two and their logarithms are exact", () => {
  for (let n = -1074, power = Number.MIN_VALUE; n < 1024; n++, power *= 2) {
    expect([powerOfTwo(n), floorLog2(power), ceilLog2(power)]).toEqual([power, n, n]);
  }
  expect([floorLog2(2 ** 53 - 1), ceilLog2(2 ** 52 + 1), ceilLog2(0.3)]).toEqual([52, 53, -1]);
  expect([0, Infinity, Number.NaN].map((x) => powerOfTwo(ceilLog2(x)))).toEqual([0, Infinity, Number.NaN]);
});

test("log has the kernels' bits", async () => {
  // With a centre of 1, x ln x − x + 1 shows the last bit of ln x at any size, and x − ln x − 1 does near and below 1.
  const values = [...WIDE, ...NEAR_ONE, ...draw(20_000, (u) => 2 + 2 * u)].filter((x) => x > 0 && x < 1e100);
  for (const divergence of ["kl", "itakuraSaito"]) {
    const model = await kmeans([1, 1], 1, { divergence, smoothing: 0 });
    const { distance } = createDivergence(divergence, 0);
    const costs = await model.nearest(values, 1);
    expect(
      values.filter((x, row) => costs.distances[row] !== distance(Float64Array.of(x), Float64Array.of(1))),
    ).toEqual([]);
  }
});

test("the lint refuses arithmetic that differs between engines", () => {
  const refused = [
    "Math.log(x)",
    "xs.map(Math.log1p)",
    "x ** 2",
    "2 ** n",
    "12 ** 3",
    "2 ** 0.5",
    "x **= 2",
    "0.2 ** 3",
  ];
  const allowed = ["2 ** -20 * x", "10n ** digits", "Math.sqrt(Math.LN2)", "/** As Math.log. */", "x; // x ** y"];
  const faults = (line) => arithmeticFaults({ "src/core/a.ts": line }).length;
  expect(refused.filter((line) => !faults(line))).toEqual([]);
  expect(allowed.filter(faults)).toEqual([]);
});
