import { KMeansError } from "../core/errors.js";
import { acquireGpu, type Gpu } from "./gpu/device.js";
import type { EngineOptions } from "./run-options.js";

/** Roughly how much there is to do, to judge what is worth starting. */
export interface Workload {
  readonly centers: number;
  /** How many times each row will meet them. */
  readonly passes: number;
  /** The share of the rows in a typical call, if they do not all meet the centres at once. */
  readonly callShare?: number;
}

/** Multiply-adds that a GPU must save to pay for its start-up, and for uploading each value. */
const GPU_TOTAL_WORK = 2e10;
const GPU_WORK_PER_VALUE = 1000;

/** Multiply-adds in one call below which a round trip to the GPU takes longer than the CPU would. */
export const GPU_CALL_WORK = 5e7;

/** Left out of the declarations, which must compile without WebGPU's types. @internal */
export interface BackendChoice {
  readonly gpu?: Gpu;
  /** A sentence. */
  readonly reason: string;
}

/** `values` is the size of the data. @internal */
export async function chooseBackend(
  options: EngineOptions,
  values: number,
  workload: Workload,
): Promise<BackendChoice> {
  const { backend } = options;
  const device = options.device as GPUDevice | undefined;
  if (backend === "cpu") return { reason: "The CPU was requested." };
  if (backend === "webgpu" || device) {
    const reason = backend === "webgpu" ? "WebGPU was requested." : "A GPU device was given.";
    return { gpu: await acquireGpu({ device, allowSoftware: true }), reason };
  }
  const perValue = workload.centers * workload.passes;
  if (values * perValue < GPU_TOTAL_WORK || perValue < GPU_WORK_PER_VALUE) {
    return { reason: "The job is too small to pay for a GPU." };
  }
  try {
    return { gpu: await acquireGpu({ allowSoftware: false }), reason: "The job is big enough to pay for the GPU." };
  } catch (error) {
    if (error instanceof KMeansError) return { reason: error.message };
    throw error;
  }
}
