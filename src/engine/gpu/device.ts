/** The device that a run uses: the caller's, or one that all runs share. */
import { KMeansError, messageOf } from "../../core/errors.js";
import { findAdapter, plainlyNoGpu, unavailable } from "./adapter.js";

export interface Gpu {
  readonly device: GPUDevice;
  readonly adapterName: string;
  /** Whether a CPU emulates it. */
  readonly software: boolean;
}

export interface GpuRequest {
  /** The caller's own device. It is taken whatever its adapter, and never destroyed. */
  device?: GPUDevice | undefined;
  allowSoftware: boolean;
}

/** llvmpipe does not call itself a fallback adapter, so names count too. */
const SOFTWARE_NAMES = /swiftshader|llvmpipe|lavapipe|softpipe|software|basic.render|\bwarp\b/i;

/** The shared device until it is lost, or the reason why there is none. */
let shared: Promise<Gpu> | undefined;

/** Rejects with GPU_UNAVAILABLE and a sentence that says why. */
export async function acquireGpu({ device, allowSoftware }: GpuRequest): Promise<Gpu> {
  if (device) return describe(device, device.adapterInfo);
  if (!allowSoftware && plainlyNoGpu()) throw unavailable("This machine has no GPU device in /dev", "attach one");
  shared ??= openShared();
  const gpu = await shared;
  if (gpu.software && !allowSoftware) {
    throw unavailable(`WebGPU has only the software adapter ${gpu.adapterName}`, 'ask for it with backend: "webgpu"');
  }
  return gpu;
}

async function openShared(): Promise<Gpu> {
  try {
    const adapter = await findAdapter();
    const device = await adapter.requestDevice();
    device.lost.then(() => {
      shared = undefined;
    });
    return describe(device, adapter.info);
  } catch (error) {
    if (error instanceof KMeansError) throw error;
    throw unavailable(`WebGPU gave no device (${messageOf(error).split("\n")[0]})`, "check the graphics driver", error);
  }
}

/** Older browsers give no `info`, and each fills in different fields. */
function describe(device: GPUDevice, info: Partial<GPUAdapterInfo> = {}): Gpu {
  const family = [info.vendor, info.architecture].filter(Boolean).join(" ");
  return {
    device,
    adapterName: info.device?.replace(/-$/, "") || info.description || family || "(unnamed)",
    software: info.isFallbackAdapter || SOFTWARE_NAMES.test(`${family} ${info.device} ${info.description}`),
  };
}
