import { KMeansError, messageOf } from "../../core/errors.js";
import { refusalToCompile } from "../../core/webassembly.js";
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

function cannotStart(obstacle: string, cause: unknown): KMeansError {
  const message =
    `This call needs WebAssembly, which ${obstacle}. A model that was fitted elsewhere still works, ` +
    `through loadModel, predict and predictSync. The runtime said: ${messageOf(cause)}`;
  return new KMeansError("CPU_FAILED", message, { cause });
}

function prohibition(): string {
  if (typeof WebAssembly !== "object") return "this runtime does not have, or has turned off";
  return "location" in globalThis
    ? "may not be compiled here. Under a Content Security Policy, add 'wasm-unsafe-eval' to script-src"
    : "this runtime does not let a program compile. Edge runtimes, such as Cloudflare Workers, forbid that";
}

async function compile(): Promise<WebAssembly.Module> {
  // Before any await: Cloudflare Workers cancel a request that waits on another's promise.
  const refusal = refusalToCompile();
  if (refusal) throw cannotStart(prohibition(), refusal);
  try {
    const relaxed = await inflate(RELAXED_SIMD_KERNELS);
    return await WebAssembly.compile(WebAssembly.validate(relaxed) ? relaxed : await inflate(SIMD_KERNELS));
  } catch (cause) {
    throw cannotStart("could not start, perhaps because this runtime lacks its SIMD instructions", cause);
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
