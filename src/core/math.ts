// Math.log, Math.exp, ** and their kin differ in the last bit between JavaScript engines. These use only + − × ÷, which
// IEEE 754 defines exactly, so they give the same bits everywhere. The lint keeps the built-in ones out of src/.

/** ln 2, in two parts. The first has so few digits that any exponent times it is exact. */
const LN2_HIGH = Math.floor(Math.LN2 * 2 ** 32) / 2 ** 32;
const LN2_LOW = 1.9082149292705877e-10;
const LEAST_NORMAL = 2 ** -1022;

const bits = new DataView(new ArrayBuffer(8));

/** The sign, the exponent and the first 20 bits of the fraction. */
function highWord(x: number): number {
  bits.setFloat64(0, x, true);
  return bits.getInt32(4, true);
}

/** From 2^−1074 to 2^1023. Reading one is several times quicker than assembling its bits. */
const POWERS_OF_TWO = [Number.MIN_VALUE];
while (POWERS_OF_TWO.length < 2098) POWERS_OF_TWO.push(2 * POWERS_OF_TWO[POWERS_OF_TWO.length - 1]);

/** 2^n for a whole n, exactly, down to the least double. */
export function powerOfTwo(n: number): number {
  return n > 1023 ? Infinity : n < -1074 ? 0 : (POWERS_OF_TWO[n + 1074] ?? Number.NaN);
}

/** ⌊log₂ x⌋, exactly. */
export function floorLog2(x: number): number {
  if (!(x > 0 && x < Infinity)) return log(x);
  if (x < LEAST_NORMAL) return floorLog2(x * 2 ** 54) - 54;
  return (highWord(x) >> 20) - 1023;
}

/** ⌈log₂ x⌉, exactly. */
export function ceilLog2(x: number): number {
  const floor = floorLog2(x);
  return powerOfTwo(floor) === x ? floor : floor + 1;
}

/** ln(x · 2^shift) + correction. The steps are those of engine/cpu/kernels/logarithm.ts, which explains them. */
function logOfNormal(x: number, shift: number, correction: number): number {
  const exponent = ((highWord(x) + 0x95f64) >>> 20) - 1023;
  const f = x * POWERS_OF_TWO[1074 - exponent] - 1;
  const k = exponent + shift;
  const low = k * LN2_LOW + correction;
  if (f >= -(2 ** -20) && f < 2 ** -20) return k * LN2_HIGH - (f * f * (0.5 - 0.3333333333333333 * f) - low - f);

  const s = f / (2 + f);
  const z = s * s;
  const w = z * z;
  const even = w * (0.3999999999940942 + w * (0.22222198432149784 + w * 0.15313837699209373));
  const odd = z * (0.6666666666666735 + w * (0.2857142874366239 + w * (0.1818357216161805 + w * 0.14798198605116586)));
  const r = odd + even;
  if (f < 398458 / 2 ** 20 && f >= -304087 / 2 ** 20) return k * LN2_HIGH - (s * (f - r) - low - f);
  const half = 0.5 * (f * f);
  return k * LN2_HIGH - (half - (s * (half + r) + low) - f);
}

/** The natural logarithm, to under an ulp, with the same bits as the kernels'. */
export function log(x: number): number {
  if (x >= LEAST_NORMAL && x < Infinity) return logOfNormal(x, 0, 0);
  if (x > 0) return x === Infinity ? x : logOfNormal(x * 2 ** 54, -54, 0);
  return x === 0 ? -Infinity : Number.NaN;
}

/** ln(1 + x), to about an ulp however small x is. */
export function log1p(x: number): number {
  const sum = 1 + x;
  if (sum === 1) return x;
  // The correction is what rounding took from the sum, times the slope of ln there.
  return sum > 0 && sum < Infinity ? logOfNormal(sum, 0, (x - (sum - 1)) / sum) : log(sum);
}

/** e^r − 1 for r = x − k ln 2. Taylor's series has converged by its 14th term, since |r| ≤ ½ ln 2. */
function reducedExpm1(x: number, k: number): number {
  const high = x - k * LN2_HIGH;
  const low = k * LN2_LOW;
  const r = high - low;
  let series = 1;
  for (let n = 14; n > 2; n--) series = 1 + (r / n) * series;
  return high - (low - 0.5 * r * r * series);
}

/** e^x, to about an ulp. */
export function exp(x: number): number {
  if (Math.abs(x) > 746) return x > 0 ? Infinity : 0;
  const k = Math.round(x * Math.LOG2E);
  // At either end of the range 2^k is no double, but its halves are.
  return (1 + reducedExpm1(x, k)) * powerOfTwo(k >> 1) * powerOfTwo(k - (k >> 1));
}

/** e^x − 1, to about two ulps however small x is. */
export function expm1(x: number): number {
  if (Math.abs(x) > 36) return exp(x) - 1;
  const k = Math.round(x * Math.LOG2E);
  const scale = powerOfTwo(k);
  return scale - 1 + scale * reducedExpm1(x, k);
}

export function square(x: number): number {
  return x * x;
}

/**
 * base^exponent. A whole exponent within ±64 multiplies, so 10³ is exactly 1000. Any other needs a base of 0 or more,
 * and is good to about 2 + 2 |ln result| ulps.
 */
export function pow(base: number, exponent: number): number {
  if (!Number.isInteger(exponent) || Math.abs(exponent) > 64) return base === 1 ? 1 : exp(exponent * log(base));
  let product = 1;
  for (let rest = Math.abs(exponent), factor = base; rest > 0; rest >>= 1, factor *= factor) {
    if (rest & 1) product *= factor;
  }
  return exponent < 0 ? 1 / product : product;
}
