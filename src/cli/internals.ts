// All that the command takes from outside the public entries: helpers that are not worth a second implementation.

export { messageOf, renumbered, show } from "../core/errors.js";
export { fileError, ignoreMissing } from "../core/files/file-errors.js";
export type { DescribedRule } from "../core/options.js";
export { invalidOption, nearestName } from "../core/options.js";
export { principalPlane } from "../core/principal-components.js";
export { warningParts } from "../core/warnings.js";
export { isVectorStruct } from "../data/arrow-types.js";
export { createDivergence } from "../divergences/index.js";
export { chooseBackend } from "../engine/choose-backend.js";
export { ESTIMATORS } from "../estimators/index.js";
export { mayBeSerialDates } from "../io/features.js";
export { outputFormat } from "../io/node/tables.js";
export { READ_FORMATS, WRITE_FORMATS } from "../io/options.js";
export { encodeTables } from "../io/write.js";
export type { EstimatorDescription } from "../model/description.js";
