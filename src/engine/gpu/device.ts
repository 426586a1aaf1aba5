/** The device that a run uses: the caller's, or one that all runs share. */
import { KMeansError, messageOf } from "../../core/errors.js";
import { mention, say } from "../../core/message.js";
import { findAdapter, plainlyNoGpu } from "./adapter.js";
import { unavailable, type WrongAnswer } from "./failure.js";

export interface Gpu {
  readonly device: GPUDevice;
  readonly adapterName: string;
  /** Whether a CPU emulates it. */
  readonly software: boolean;
  /** What has been compiled, tested and measured on it, by name. */
  readonly memo: Map<string, Promise<unknown>>;
  loss?: GPUDeviceLostInfo;
  /** Its first wrong answer, after which only `backend: "webgpu"` uses it. */
  fault?: WrongAnswer;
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

const known = new WeakMap<GPUDevice, Gpu>();

/** Whether `acquireGpu` has no driver left to start. */
export function sharedGpuIsOpen(): boolean {
  return shared !== undefined;
}

/** Rejects with GPU_UNAVAILABLE and a sentence that says why. */
export async function acquireGpu({ device, allowSoftware }: GpuRequest): Promise<Gpu> {
  if (device) return describe(device, device.adapterInfo);
  if (!allowSoftware && plainlyNoGpu()) throw unavailable("This machine has no GPU device in /dev", "attach one");
  shared ??= openShared();
  const gpu = await shared;
  if (gpu.software && !allowSoftware) {
    const fix = say`ask for it with ${mention.suggestion({ backend: "webgpu" })}`;
    throw unavailable(`WebGPU has only the software adapter ${gpu.adapterName}`, fix);
  }
  return gpu;
}

/** Runs `work` once for a device, or again if it failed. */
export function oncePerDevice<Result>({ memo }: Gpu, name: string, work: () => Promise<Result>): Promise<Result> {
  if (!memo.has(name)) {
    const result = work();
    result.catch(() => memo.delete(name));
    memo.set(name, result);
  }
  return memo.get(name) as Promise<Result>;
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

/** Older browsers give no `info`, and each runtime fills in different fields. */
function describe(device: GPUDevice, info: Partial<GPUAdapterInfo> = {}): Gpu {
  const described = known.get(device);
  if (described) return described;
  const family = [info.vendor, info.architecture].filter(isName).join(" ");
  const gpu: Gpu = {
    device,
    adapterName: [info.device?.replace(/-$/, ""), info.description, family].find(isName) ?? "(unnamed)",
    software: info.isFallbackAdapter || SOFTWARE_NAMES.test(`${family} ${info.device} ${info.description}`),
    memo: new Map(),
  };
  // One listener for each device, as a listener for each fit would live as long as the device.
  device.lost.then((loss) => {
    gpu.loss = loss;
  });
  known.set(device, gpu);
  return gpu;
}

/** Deno gives PCI numbers for the vendor and the device, and Chrome can give them in hexadecimal. */
function isName(text: string | undefined): boolean {
  return !/^(\d*|0x[\da-f]+)$/i.test(text ?? "");
}
