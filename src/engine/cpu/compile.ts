import { KMeansError, messageOf } from "../../core/errors.js";
import { RELAXED_SIMD_KERNELS, SIMD_KERNELS } from "../../generated/kernels.js";

let compiled: Promise<WebAssembly.Module> | undefined;

async function inflate(base64: string): Promise<Uint8Array<ArrayBuffer>> {
  const deflated = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  // Node's web streams take longer to load than a small fit takes to run.
  const zlib = globalThis.process?.getBuiltinModule?.("node:zlib");
  if (zlib) return zlib.inflateSync(deflated);
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

async function compile(): Promise<WebAssembly.Module> {
  try {
    const relaxed = await inflate(RELAXED_SIMD_KERNELS);
    return await WebAssembly.compile(WebAssembly.validate(relaxed) ? relaxed : await inflate(SIMD_KERNELS));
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
