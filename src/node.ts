export { readModel, saveModel } from "./io/node/model-files.js";
export { readBatches, readTable, writeTable } from "./io/node/tables.js";
export { readSparkModel } from "./io/spark/read.js";
export { writeSparkModel } from "./io/spark/write.js";
