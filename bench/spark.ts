// npm run bench:spark [-- thumbs blobs codebook text] [--rows N]. Compares the Spark package with MLlib's KMeans on one cluster.
import { execFileSync } from "node:child_process";
import { availableParallelism, cpus } from "node:os";
import { parseArgs } from "node:util";
import { prepare, sparkEnv } from "../scripts/spark-environment.js";
import { duration, judged, printTable, times } from "./support/measure.js";
import { gaussianRows, madeWorkload, realWorkload, type Workload } from "./support/workloads.js";

interface Fit {
  readonly seconds: number;
  readonly iterations: number;
  /** Squared Euclidean, so only for fits that lower it. */
  readonly cost?: number;
}

/** As spark_fits.py takes it. Without a file of rows, it makes documents and hashes their words. */
interface Job extends Partial<Workload["file"]> {
  readonly rows: number;
  readonly cols: number;
  readonly k: number;
  readonly leastSpeedUp: number;
  /** Ours fits each of these too, which MLlib cannot. */
  readonly otherDivergences?: readonly string[];
}

const { values, positionals } = parseArgs({ options: { rows: { type: "string" } }, allowPositionals: true });
const rowsOr = (usual: number): number => Number(values.rows ?? usual);
const dense = ({ rows, k, file }: Workload, leastSpeedUp = 1): Job => ({ rows, k, leastSpeedUp, ...file });

const WORKLOADS: Record<string, () => Job> = {
  thumbs: () => dense(realWorkload("thumbs")),
  // More clusters than centres, and overlapping, so that neither library is done in a few iterations.
  blobs: () => dense(madeWorkload("spark-blobs", gaussianRows(rowsOr(5e6), 32, 1024, 1), 32, 256)),
  codebook: () => dense(madeWorkload("spark-codebook", gaussianRows(rowsOr(1e6), 64, 8192, 1), 64, 2048), 5),
  text: () => ({ rows: rowsOr(5e5), cols: 2 ** 18, k: 20, leastSpeedUp: 1, otherDivergences: ["generalizedI"] }),
};

const names = positionals.length > 0 ? positionals : Object.keys(WORKLOADS);
if (names.some((name) => !Object.hasOwn(WORKLOADS, name)) || !/^[1-9]\d{3,}$/.test(values.rows ?? "1000")) {
  console.error(`The workloads are ${Object.keys(WORKLOADS).join(", ")}, and --rows is an integer from 1000.`);
  process.exit(2);
}

const python = await prepare();
const workloads = names.map((name) => ({ name, ...WORKLOADS[name]() }));
const output = execFileSync(python, ["bench/spark_fits.py", JSON.stringify(workloads)], {
  env: { ...sparkEnv(python), PYTHONPATH: ["spark/src", "spark/tests"].join(process.platform === "win32" ? ";" : ":") },
  stdio: ["ignore", "pipe", "inherit"],
});
const { version, fits }: { version: string; fits: Record<string, Fit>[] } = JSON.parse(output.toString());

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}, Spark ${version}`);
printTable(
  "Two executors of one core, each library with its defaults",
  fits.flatMap(({ mllib, ...byDivergence }, index) =>
    Object.entries(byDivergence).map(([divergence, ours]) => {
      const { name, rows, cols, k, leastSpeedUp } = workloads[index];
      const speedUp = mllib.seconds / ours.seconds;
      const costRatio = ours.cost && mllib.cost && ours.cost / mllib.cost;
      return {
        Workload: `${name}, ${rows.toLocaleString("en")} × ${cols}, k = ${k}`,
        "Our divergence": divergence,
        "This package": `${duration(ours.seconds)}, ${ours.iterations} iterations`,
        MLlib: `${duration(mllib.seconds)}, ${mllib.iterations} iterations`,
        "Speed-up": judged(times(speedUp), speedUp >= leastSpeedUp),
        "Cost over MLlib's": costRatio ? judged(costRatio.toFixed(4), costRatio <= 1) : "",
      };
    }),
  ),
);
