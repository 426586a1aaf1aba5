// npm run test:spark [-- [--3.5] pytest arguments]. It needs Python 3.10 or later, and Java 17, or 21 for PySpark 4.
import { adapterEnv } from "../test/support/gpu-env.js";
import { prepare, run, sparkEnv } from "./spark-environment.js";

const isShort = process.argv[2] === "--3.5";
const python = await prepare(isShort ? "3.5" : "4");
if (!isShort) {
  run(python, ["-m", "ruff", "check"]);
  run(python, ["-m", "ruff", "format", "--check", "--quiet", "spark"]);
  run(python, ["-m", "mypy"], "spark");
}
const choice = isShort ? ["-m", "short", ...process.argv.slice(3)] : process.argv.slice(2);
run(python, ["-m", "pytest", ...choice], "spark", { ...sparkEnv(python), ...adapterEnv() });
