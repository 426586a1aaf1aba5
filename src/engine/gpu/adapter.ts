/** Finds a WebGPU adapter: through navigator.gpu where there is one, and through Dawn in Node. */
import { messageOf } from "../../core/errors.js";
import { unavailable } from "./failure.js";

type Dawn = { create(flags: string[]): GPU };

/** Node crashes if one of these is collected while its device lives, so they are never let go. */
const dawnInstances = new Map<string, GPU>();

/** An adapter gives only one device, so each call finds a new one. */
export async function findAdapter(): Promise<GPUAdapter> {
  const native = globalThis.navigator?.gpu;
  let adapter: GPUAdapter | null;
  if (native) {
    adapter = (await request(native, "core")) ?? (await request(native, "compatibility"));
  } else if (globalThis.process?.versions?.node) {
    const dawn = await importDawn("webgpu");
    adapter =
      (await request(instanceOf(dawn), "core")) ??
      (await request(instanceOf(dawn), "compatibility")) ??
      (await request(instanceOf(dawn, "backend=opengles"), "compatibility"));
  } else {
    throw unavailable("There is no navigator.gpu", "open the page over HTTPS or localhost in a browser with WebGPU");
  }
  if (!adapter) throw unavailable("WebGPU found no adapter", "check the graphics driver");
  return adapter;
}

/** Whether Dawn would be loaded on a Linux machine with no GPU, where it complains on stderr. */
export function plainlyNoGpu(): boolean {
  if (globalThis.navigator?.gpu || globalThis.process?.platform !== "linux") return false;
  try {
    const devices = process.getBuiltinModule("fs").readdirSync("/dev");
    return !devices.some((name) => /^(dri$|dxg$|nvidia|mali)/.test(name));
  } catch {
    return false;
  }
}

function request(gpu: GPU, featureLevel: string): Promise<GPUAdapter | null> {
  const options = { featureLevel, powerPreference: "high-performance" } as const;
  return gpu.requestAdapter(options);
}

/** The name is a parameter so that no bundler follows the import. */
async function importDawn(name: string): Promise<Dawn> {
  try {
    return await import(/* webpackIgnore: true */ /* @vite-ignore */ name);
  } catch (error) {
    throw (error as { code?: string }).code === "ERR_MODULE_NOT_FOUND"
      ? unavailable("The optional webgpu package is not installed", "run `npm install webgpu`", error)
      : unavailable(`The webgpu package did not load (${messageOf(error).split("\n")[0]})`, "reinstall it", error);
  }
}

function instanceOf(dawn: Dawn, ...flags: string[]): GPU {
  const instance = dawnInstances.get(flags.join()) ?? dawn.create(flags);
  dawnInstances.set(flags.join(), instance);
  return instance;
}
