// Runs the native peers, which are in a virtual environment of their own.
import { execFileSync, spawn } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Contender } from "./turns.js";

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

// Some hosts pin OpenBLAS to an old kernel. Without these it picks its best.
const { OPENBLAS_CORETYPE: _core, OPENBLAS_L2_SIZE: _cache, ...inherited } = process.env;
const env = { ...inherited, PYTHONDONTWRITEBYTECODE: "1" };

/** Calls a function of a module in bench/peers with keyword arguments, and returns its result. */
export function python<Result>(module: string, name: string, args: object = {}): Result {
  const output = execFileSync(interpreter(), [join(PEERS, "call.py"), module, name], {
    input: JSON.stringify(args),
    env,
    maxBuffer: 2 ** 28,
    stdio: ["pipe", "pipe", "inherit"],
  });
  return JSON.parse(output.toString());
}

/** Starts a process that does the work which the function returns, whenever it is asked. See bench/peers/serve.py. */
export function pythonContender<Result>(module: string, name: string, args: object): Contender<Result> {
  const { stdin, stdout } = spawn(interpreter(), [join(PEERS, "serve.py"), module, name], {
    env,
    stdio: ["pipe", "pipe", "inherit"],
  });
  const replies = createInterface(stdout)[Symbol.asyncIterator]();
  stdin.write(`${JSON.stringify(args)}\n`);
  return {
    async run(seed) {
      stdin.write(`${seed}\n`);
      const { done, value } = await replies.next();
      if (done) throw new Error(`${module}.${name} stopped.`);
      return JSON.parse(value);
    },
    close: () => void stdin.end(),
  };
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
