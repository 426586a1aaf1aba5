// The adapter that vitest.config.ts set up. Without one, GPU tests are skipped, except in CI.

import { messageOf } from "../../src/core/errors.js";
import { findAdapter } from "../../src/engine/gpu/adapter.js";

export const hasGpu: boolean = await findAdapter().then(
  () => true,
  (error) => {
    if (process.env.CI === "true") throw new Error(`CI must run the GPU tests. ${messageOf(error)}`);
    console.warn(`There is no GPU here, so the GPU tests are skipped. ${messageOf(error)}`);
    return false;
  },
);

export const backends: ("cpu" | "webgpu")[] = hasGpu ? ["cpu", "webgpu"] : ["cpu"];

/** A device of its own, which a test may destroy. */
export async function newDevice(): Promise<GPUDevice> {
  return (await findAdapter()).requestDevice();
}
