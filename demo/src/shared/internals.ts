// All that the demo takes from outside the public entries: what is not worth a second implementation.

export { messageOf } from "../../../src/core/errors.js";
export { normalize } from "../../../src/core/matrix.js";
export { type Details, detailsOf, formatMessage, type Mention, type Suggestion } from "../../../src/core/message.js";
export type { DescribedRule } from "../../../src/core/options.js";
export { pace, runSliced } from "../../../src/core/pacing.js";
export { principalPlane } from "../../../src/core/principal-components.js";
export { type Warnings, warningParts } from "../../../src/core/warnings.js";
export { isVectorStruct } from "../../../src/data/arrow-types.js";
export { readInput } from "../../../src/data/input.js";
export { readRow } from "../../../src/data/row-source.js";
export { applyTransform } from "../../../src/data/transforms.js";
export type { Likelihood } from "../../../src/divergences/divergence.js";
export { ESTIMATORS } from "../../../src/estimators/index.js";
export { hasExtension, JSON_EXTENSION } from "../../../src/io/metadata.js";
export type { EstimatorDescription } from "../../../src/model/description.js";
