import { readdirSync, readFileSync } from "node:fs";
import { importFaults } from "./import-rules.js";

const FOLDERS = ["src", "demo/src", "bench/suites", "spark/worker"];

const paths = FOLDERS.flatMap((folder) =>
  readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => `${folder}/${name.replaceAll("\\", "/")}`),
).filter((path) => path.endsWith(".ts") && !path.startsWith("src/generated/"));

const faults = importFaults(Object.fromEntries(paths.map((path) => [path, readFileSync(path, "utf8")])));
for (const fault of faults) console.error(fault);
if (faults.length > 0) process.exitCode = 1;
