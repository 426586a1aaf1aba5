import { KMeansError, messageOf } from "../../errors.js";
import { RELAXED_SIMD_KERNELS, SIMD_KERNELS } from "../../generated/kernels.js";

let compiled: Promise<WebAssembly.Module> | undefined;

function decode(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

async function compile(): Promise<WebAssembly.Module> {
  try {
    const relaxed = decode(RELAXED_SIMD_KERNELS);
    return await WebAssembly.compile(WebAssembly.validate(relaxed) ? relaxed : decode(SIMD_KERNELS));
  } catch (cause) {
    const message =
      "WebAssembly with SIMD could not start. Under a Content Security Policy, add 'wasm-unsafe-eval' to script-src. " +
      `The runtime said: ${messageOf(cause)}`;
    throw new KMeansError("CPU_FAILED", message, { cause });
  }
}

/** The kernels, with fused multiply-adds where the runtime has relaxed SIMD. */
export function compileKernels(): Promise<WebAssembly.Module> {
  compiled ??= compile();
  return compiled;
}
