import { readdirSync, readFileSync } from "node:fs";
import { arithmeticFaults } from "./arithmetic-rules.js";
import { importFaults } from "./import-rules.js";

const FOLDERS = ["src", "demo/src", "bench/suites", "spark/worker"];

const paths = FOLDERS.flatMap((folder) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => `${folder}/${name.replaceAll("\\", "/")}`),
).filter((path) => path.endsWith(".ts") && !path.startsWith("src/generated/"));

const sources = Object.fromEntries(paths.map((path) => [path, readFileSync(path, "utf8")]));
const faults = [...importFaults(sources), ...arithmeticFaults(sources)];
for (const fault of faults) console.error(fault);
if (faults.length > 0) process.exitCode = 1;
