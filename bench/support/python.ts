// Runs the native peers, which are in a virtual environment of their own.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

export const PEERS = join(import.meta.dirname, "../peers");
export const CACHE = process.env.GKMEANS_BENCH_CACHE ?? join(import.meta.dirname, "../.cache");

function interpreter(): string {
  if (process.env.GKMEANS_BENCH_PYTHON) return process.env.GKMEANS_BENCH_PYTHON;
  const home = join(CACHE, "venv");
  const python = join(home, process.platform === "win32" ? "Scripts/python" : "bin/python");
  if (!existsSync(join(home, "ready"))) {
    execFileSync("python3", ["-m", "venv", home], { stdio: "inherit" });
    execFileSync(python, ["-m", "pip", "install", "-q", "-r", join(PEERS, "requirements.txt")], { stdio: "inherit" });
    writeFileSync(join(home, "ready"), "");
  }
  return python;
}

/** Calls a function of a module in bench/peers with keyword arguments, and returns its result. */
export function python<Result>(module: string, name: string, args: object = {}): Result {
  // Some hosts pin OpenBLAS to an old kernel. Without these it picks its best.
  const { OPENBLAS_CORETYPE: _core, OPENBLAS_L2_SIZE: _cache, ...env } = process.env;
  const output = execFileSync(interpreter(), [join(PEERS, "call.py"), module, name], {
    input: JSON.stringify(args),
    env: { ...env, PYTHONDONTWRITEBYTECODE: "1" },
    maxBuffer: 2 ** 28,
    stdio: ["pipe", "pipe", "inherit"],
  });
  return JSON.parse(output.toString());
}

/** An array in a file, as `load` in bench/peers/shared.py takes it. */
export interface SharedArray {
  readonly path: string;
  readonly dtype: string;
  readonly cols: number;
}

export function share(name: string, values: Float32Array | Float64Array | Int32Array, cols: number): SharedArray {
  mkdirSync(CACHE, { recursive: true });
  const dtype = values.constructor.name.replace("Array", "").toLowerCase();
  const path = join(CACHE, `${name}.${dtype}`);
  writeFileSync(path, values);
  return { path, dtype, cols };
}
