import { defineConfig } from "vitest/config";
import { adapterEnv } from "./test/support/gpu-env.js";

// `--mode full` adds the files named *.full.test.ts, and every case of the grids in test/support/grid.ts.
export default defineConfig(({ mode }) => ({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/browser/**", "test/package/**", ...(mode === "full" ? [] : ["test/**/*.full.test.ts"])],
    // Dawn needs a process of its own, and reads the driver's variables as that process starts.
    pool: "forks",
    env: { ...adapterEnv(), GKMEANS_TEST_MODE: mode },
    // The default leaves a core idle, which on two cores is half of them.
    maxWorkers: "100%",
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
}));
