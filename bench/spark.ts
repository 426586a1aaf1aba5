// npm run bench:spark [-- thumbs blobs] [--rows N]. Compares the Spark package with MLlib's KMeans on one cluster.
import { execFileSync } from "node:child_process";
import { availableParallelism, cpus } from "node:os";
import { parseArgs } from "node:util";
import { prepare, sparkEnv } from "../scripts/spark-environment.js";
import { duration, judged, printTable, times } from "./support/measure.js";
import { gaussianRows, madeWorkload, realWorkload, type Workload } from "./support/workloads.js";

interface Fit {
  readonly seconds: number;
  readonly iterations: number;
  readonly cost: number;
}

const { values, positionals } = parseArgs({
  options: { rows: { type: "string", default: "5000000" } },
  allowPositionals: true,
});

const WORKLOADS: Record<string, () => Workload> = {
  thumbs: () => realWorkload("thumbs"),
  // More clusters than centres, and overlapping, so that neither library is done in a few iterations.
  blobs: () => madeWorkload("spark-blobs", gaussianRows(Number(values.rows), 32, 1024, 1), 32, 256),
};

const names = positionals.length > 0 ? positionals : Object.keys(WORKLOADS);
if (names.some((name) => !Object.hasOwn(WORKLOADS, name)) || !/^[1-9]\d{3,}$/.test(values.rows)) {
  console.error(`The workloads are ${Object.keys(WORKLOADS).join(" and ")}, and --rows is an integer from 1000.`);
  process.exit(2);
}

const python = await prepare();
const workloads = names.map((name) => {
  const { rows, k, file } = WORKLOADS[name]();
  return { name, rows, k, ...file };
});
const output = execFileSync(python, ["bench/spark_fits.py", JSON.stringify(workloads)], {
  env: { ...sparkEnv(python), PYTHONPATH: ["spark/src", "spark/tests"].join(process.platform === "win32" ? ";" : ":") },
  stdio: ["ignore", "pipe", "inherit"],
});
const { version, fits }: { version: string; fits: { ours: Fit; mllib: Fit }[] } = JSON.parse(output.toString());

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}, Spark ${version}`);
printTable(
  "Two executors of one core, each library with its defaults",
  fits.map(({ ours, mllib }, index) => {
    const { name, rows, cols, k } = workloads[index];
    const [speedUp, costRatio] = [mllib.seconds / ours.seconds, ours.cost / mllib.cost];
    return {
      Workload: `${name}, ${rows.toLocaleString("en")} × ${cols}, k = ${k}`,
      "This package": `${duration(ours.seconds)}, ${ours.iterations} iterations`,
      MLlib: `${duration(mllib.seconds)}, ${mllib.iterations} iterations`,
      "Speed-up": judged(times(speedUp), speedUp >= 1),
      "Cost over MLlib's": judged(costRatio.toFixed(4), costRatio <= 1),
    };
  }),
);
