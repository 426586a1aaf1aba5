import type { Backend } from "../shared/backend.js";
import { literal } from "../shared/code.js";
import type { Divergence } from "../shared/divergences.js";
import type { Options } from "../shared/estimator-fields.js";
import type { EstimatorDescription } from "../shared/internals.js";

/** One fit, which both the run and the listing take from here. */
export interface Settings {
  readonly estimator: EstimatorDescription;
  readonly options: Options & { readonly divergence: Divergence; readonly beta?: number };
  readonly backend: Backend;
}

export function codeOf({ estimator: { name, supports }, options, backend }: Settings): string[] {
  const start = [`import { ${name} }\n  from "generalized-kmeans";`, ""];
  const made = `new ${name}(${literal(options)})`;
  const run = backend === "auto" ? "" : `, ${literal({ backend })}`;
  if (!supports.streams) return [...start, `const model = await ${made}.fit(points${run});`];
  return [...start, `const stream = ${made};`, "for (const batch of batches)", `  await stream.update(batch${run});`];
}
