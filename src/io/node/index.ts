export { readBatches, readTable, writeTable } from "./tables.js";
