export { type FeatureChoice, pickFeatures } from "./features.js";
export { formatOfName } from "./format.js";
export type { ReadFormat, ReadOptions, WriteFormat, WriteOptions } from "./options.js";
export { parseTable } from "./read.js";
export { type Hint, TableError } from "./table-error.js";
export { serializeTable } from "./write.js";
