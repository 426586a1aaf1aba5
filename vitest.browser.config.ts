import { defineConfig } from "vitest/config";
import { adapterEnv } from "./test/support/gpu-env.js";

export default defineConfig({
  test: {
    include: ["test/browser/**/*.test.ts", "test/package/**/*.test.ts"],
    // A software adapter takes every core, so browsers run one at a time.
    fileParallelism: false,
    pool: "forks",
    env: adapterEnv(),
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
