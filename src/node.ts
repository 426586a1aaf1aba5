export { readBatches, readTable, writeTable } from "./io/node/tables.js";
export { readModel, saveModel } from "./persistence/model-files.js";
export { readSparkModel } from "./persistence/spark/read.js";
export { writeSparkModel } from "./persistence/spark/write.js";
