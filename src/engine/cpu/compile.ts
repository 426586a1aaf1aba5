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

/** The smallest valid module. If even this does not compile, the fault is not in the kernels. */
const EMPTY_MODULE = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];

async function obstacle(): Promise<string> {
  if (typeof WebAssembly !== "object") return "this runtime does not have, or has turned off";
  const [{ status }] = await Promise.allSettled([WebAssembly.compile(Uint8Array.from(EMPTY_MODULE))]);
  if (status === "fulfilled") return "could not start, perhaps because this runtime lacks its SIMD instructions";
  return "location" in globalThis
    ? "may not be compiled here. Under a Content Security Policy, add 'wasm-unsafe-eval' to script-src"
    : "this runtime does not let a program compile. Edge runtimes, such as Cloudflare Workers, forbid that";
}

async function compile(): Promise<WebAssembly.Module> {
  try {
    const relaxed = await inflate(RELAXED_SIMD_KERNELS);
    return await WebAssembly.compile(WebAssembly.validate(relaxed) ? relaxed : await inflate(SIMD_KERNELS));
  } catch (cause) {
    const message =
      `This call needs WebAssembly, which ${await obstacle()}. A model that was fitted elsewhere still works, ` +
      `through loadModel, predict and predictSync. The runtime said: ${messageOf(cause)}`;
    throw new KMeansError("CPU_FAILED", message, { cause });
  }
}

/** The kernels, with fused multiply-adds where the runtime has relaxed SIMD. */
export function compileKernels(): Promise<WebAssembly.Module> {
  compiled ??= compile();
  return compiled;
}

export function kernelsCanRun(): Promise<boolean> {
  return compileKernels().then(
    () => true,
    () => false,
  );
}
