// The virtual environment that the Spark tests and benchmark run in.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";

const HOME = resolve(".venv");
const REQUIREMENTS = "spark/requirements-test.txt";

export const PYTHON = join(HOME, process.platform === "win32" ? "Scripts/python" : "bin/python");

/** Keeps every Spark process on loopback, and on this environment's Python. */
export const SPARK_ENV = {
  ...process.env,
  PYSPARK_PYTHON: PYTHON,
  SPARK_LOCAL_IP: "127.0.0.1",
  SPARK_LOCAL_HOSTNAME: "localhost",
};

/** Ends this process if the command fails. */
export function run(command: string, args: readonly string[], cwd = ".", env: Record<string, string> = {}): void {
  const { status, error } = spawnSync(command, args, { cwd, env: { ...SPARK_ENV, ...env }, stdio: "inherit" });
  if (error) console.error(`Cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/** Installs the requirements unless they are there, and bundles the worker. */
export async function prepare(): Promise<void> {
  const [wanted, stamp] = [readFileSync(REQUIREMENTS, "utf8"), join(HOME, "requirements.txt")];
  if (!existsSync(stamp) || readFileSync(stamp, "utf8") !== wanted) {
    run("python3", ["-m", "venv", HOME]);
    run(PYTHON, ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", REQUIREMENTS]);
    writeFileSync(stamp, wanted);
  }
  await import("./build-spark-worker.js");
}
