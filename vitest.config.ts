import { readdirSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { defineConfig } from "vitest/config";
import { adapterEnv } from "./test/support/gpu-env.js";

const FILES = readdirSync(join(import.meta.dirname, "test"), { recursive: true, encoding: "utf8" })
  .map((file) => `test/${file.replaceAll(sep, "/")}`)
  .filter((file) => file.endsWith(".test.ts") && !/^test\/(browser|package)\//.test(file));

/** Mocks need modules that are not loaded yet, and some tests of the GPU destroy the device that fits share. */
function needsOwnProcess(file: string): boolean {
  if (/^test\/(cli|engine\/gpu)\//.test(file)) return true;
  return /\bvi\./.test(readFileSync(join(import.meta.dirname, file), "utf8"));
}

// `--mode full` adds the files named *.full.test.ts, and every case of the grids in test/support/grid.ts.
export default defineConfig(({ mode }) => {
  const files = FILES.filter((file) => mode === "full" || !file.endsWith(".full.test.ts"));
  const common = {
    // Dawn needs a process rather than a thread, and reads the driver's variables as that process starts.
    pool: "forks",
    env: { ...adapterEnv(), GKMEANS_TEST_MODE: mode },
    testTimeout: 180_000,
    hookTimeout: 180_000,
  };
  return {
    test: {
      // The default leaves a core idle, which on two cores is half of them.
      maxWorkers: "100%",
      projects: [
        { test: { ...common, name: "isolated", include: files.filter(needsOwnProcess) } },
        // Files that share a process load the library, and compile each shader, only once.
        {
          test: { ...common, name: "shared", include: files.filter((file) => !needsOwnProcess(file)), isolate: false },
        },
      ],
    },
  };
});
