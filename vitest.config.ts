import { defineConfig } from "vitest/config";
import { adapterEnv } from "./test/support/gpu-env.js";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    exclude: ["test/browser/**", "test/package/**"],
    // Dawn needs a process of its own, and reads the driver's variables as that process starts.
    pool: "forks",
    env: adapterEnv(),
    // The default leaves a core idle, which on two cores is half of them.
    maxWorkers: "100%",
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
