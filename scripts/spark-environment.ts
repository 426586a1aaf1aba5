// The virtual environments that the Spark tests and benchmark run in.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";

/** By the version of PySpark. */
const ENVIRONMENTS = {
  "4": { home: ".venv", requirements: "spark/requirements-test.txt" },
  "3.5": { home: ".cache/venv-3.5", requirements: "spark/requirements-test-3.5.txt" },
};

/** Keeps every Spark process on loopback, and on this Python. */
export function sparkEnv(python: string): NodeJS.ProcessEnv {
  return { ...process.env, PYSPARK_PYTHON: python, SPARK_LOCAL_IP: "127.0.0.1", SPARK_LOCAL_HOSTNAME: "localhost" };
}

/** Ends this process if the command fails. */
export function run(command: string, args: readonly string[], cwd = ".", env = process.env): void {
  const { status, error } = spawnSync(command, args, { cwd, env, stdio: "inherit" });
  if (error) console.error(`Cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/** Installs the requirements unless they are there, bundles the worker, and returns the environment's Python. */
export async function prepare(version: keyof typeof ENVIRONMENTS = "4"): Promise<string> {
  const { home, requirements } = ENVIRONMENTS[version];
  const python = resolve(home, process.platform === "win32" ? "Scripts/python" : "bin/python");
  const [wanted, stamp] = [readFileSync(requirements, "utf8"), join(home, "requirements.txt")];
  if (!existsSync(stamp) || readFileSync(stamp, "utf8") !== wanted) {
    run("python3", ["-m", "venv", home]);
    run(python, ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", requirements]);
    writeFileSync(stamp, wanted);
  }
  await import("./build-spark-worker.js");
  return python;
}
