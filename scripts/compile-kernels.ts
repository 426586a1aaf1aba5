// Compiles the AssemblyScript kernels twice, since a runtime without relaxed SIMD refuses a module that uses it.
import { deflateSync } from "node:zlib";
import asc from "assemblyscript/asc";

// Warning 112 is about v128 in exported functions, and those are only exported from one kernel file to another.
const FLAGS = "-O3 --noAssert --runtime stub --use abort= --disableWarning 112 --outFile kernels.wasm".split(" ");

async function compile(entry: string, features: string): Promise<Uint8Array> {
  let binary = new Uint8Array();
  const { error, stderr } = await asc.main([entry, "--enable", features, ...FLAGS], {
    writeFile(_name, contents) {
      binary = Buffer.from(contents);
    },
  });
  if (error) throw new Error(stderr.toString());
  return binary;
}

function exportDeflated(name: string, binary: Uint8Array): string {
  return `export const ${name}: string = "${deflateSync(binary, { level: 9 }).toString("base64")}";\n`;
}

/** The source of each module to generate, by its name. */
export async function compileKernels(entry: string): Promise<Record<string, string>> {
  const plain = await compile(entry, "simd");
  const relaxed = await compile(entry, "simd,relaxed-simd");
  return { kernels: exportDeflated("SIMD_KERNELS", plain) + exportDeflated("RELAXED_SIMD_KERNELS", relaxed) };
}
