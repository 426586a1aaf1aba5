// npm run test:spark [-- pytest arguments]. It needs Python 3.10 or later, and Java 17 or 21.
import { adapterEnv } from "../test/support/gpu-env.js";
import { PYTHON, prepare, run } from "./spark-environment.js";

await prepare();
run("npm", ["exec", "--no", "--", "tsc", "-p", "spark/worker"]);
run(PYTHON, ["-m", "ruff", "check"]);
run(PYTHON, ["-m", "ruff", "format", "--check", "--quiet", "spark"]);
run(PYTHON, ["-m", "mypy"], "spark");
run(PYTHON, ["-m", "pytest", ...process.argv.slice(2)], "spark", adapterEnv());
