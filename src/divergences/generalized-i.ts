import { type Divergence, NOT_NEGATIVE } from "./divergence.js";
import { kl } from "./kl.js";

/** The formula of `kl`, for counts: zeros are allowed even without smoothing. */
export function generalizedI(smoothing: number): Divergence {
  return { ...kl(smoothing), name: "generalizedI", smoothsZeros: "always", domain: NOT_NEGATIVE, domainFixes: [] };
}
