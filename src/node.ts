export { readBatches, readTable, writeTable } from "./io/node/tables.js";
export { readModel, saveModel } from "./persistence/model-files.js";
