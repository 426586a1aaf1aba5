import { show } from "../core/errors.js";
import { invalidOption, resolveOptions, rule } from "../core/options.js";
import { ANY_VALUE, type Divergence } from "./divergence.js";

/** A Bregman divergence, D(x, c) = φ(x) − φ(c) − ⟨∇φ(c), x − c⟩, given by a strictly convex φ of whole rows. */
export interface CustomDivergence {
  /** Saved models refer to the divergence by this name. */
  readonly name: string;
  readonly phi: (x: Float64Array) => number;
  readonly gradient: (x: Float64Array) => ArrayLike<number>;
  /** Whether a row is allowed. The allowed rows must form a convex set. By default, those where φ is finite. */
  readonly domain?: ((x: Float64Array) => boolean) | undefined;
}

const isFunction = (value: unknown): boolean => typeof value === "function";

export function isCustomDivergence(value: unknown): value is CustomDivergence {
  const { name, phi, gradient } = Object(value);
  return typeof name === "string" && isFunction(phi) && isFunction(gradient);
}

export function checkDefinition(definition: CustomDivergence): CustomDivergence {
  const checked = resolveOptions<Record<keyof CustomDivergence, unknown>>(definition, {
    name: rule("a name", (value) => typeof value === "string" && value !== "", undefined),
    phi: rule("a function from a row to a number", isFunction, undefined),
    gradient: rule("a function from a row to a list of numbers", isFunction, undefined),
    domain: rule("a function from a row to true or false", isFunction, undefined),
  });
  if (!isCustomDivergence(checked)) throw invalidOption("A divergence needs a name, phi and gradient.");
  return Object.freeze(checked);
}

export function custom({ name, phi, gradient, domain }: CustomDivergence, smoothing: number): Divergence {
  // The user's functions get copies, which they may keep or change.
  const smooth = (x: Float64Array): Float64Array => (smoothing ? x.map((value) => value + smoothing) : x.slice());
  const gradientAt = (x: Float64Array): ArrayLike<number> => {
    const result = gradient(smooth(x));
    if (result?.length === x.length) return result;
    throw invalidOption(`The gradient of divergence ${show(name)} must return ${x.length} numbers, one a column.`);
  };
  return {
    name,
    formula: "custom",
    kernel: "product",
    hasSparseForm: false,
    isQuadratic: false,
    likelihood: "other",
    smoothsZeros: "never",
    smoothing,
    domain: ANY_VALUE,
    centerRule: "mean",
    anchor: "middle",
    distance(x, center) {
      let total = phi(smooth(x)) - phi(smooth(center));
      const slope = gradientAt(center);
      for (let t = 0; t < x.length; t++) total -= slope[t] * (x[t] - center[t]);
      return Math.max(0, total);
    },
    slope(a, b, out) {
      out.set(gradientAt(a));
      const other = gradientAt(b);
      for (let t = 0; t < a.length; t++) out[t] -= other[t];
    },
    magnitude(center, { lows, highs }) {
      let total = Math.abs(phi(smooth(center)));
      const slope = gradientAt(center);
      for (let t = 0; t < center.length; t++) {
        total += Math.abs(slope[t]) * (Math.abs(center[t]) + Math.abs(lows[t]) + Math.abs(highs[t]) + smoothing);
      }
      return total;
    },
    inspect(x) {
      if (domain && !domain(smooth(x))) return Number.NaN;
      const value = phi(smooth(x));
      return Number.isFinite(value) ? Math.abs(value) : Number.NaN;
    },
  };
}
