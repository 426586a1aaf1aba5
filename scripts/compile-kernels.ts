// Compiles the AssemblyScript kernels twice, since a runtime without relaxed SIMD refuses a module that uses it.
import { deflateSync } from "node:zlib";
import type { Program } from "assemblyscript";
import asc, { type Transform } from "assemblyscript/asc";
import { describeKernels } from "./describe-kernels.js";

// Warning 112 is about v128 in exported functions, and those are only exported from one kernel file to another.
const FLAGS = "-O3 --noAssert --runtime stub --use abort= --disableWarning 112 --outFile kernels.wasm".split(" ");

async function compile(entry: string, features: string): Promise<{ binary: Buffer<ArrayBuffer>; program: Program }> {
  let binary = Buffer.alloc(0);
  let program: Program | undefined;
  const keepProgram = {
    afterInitialize(initialized: Program): void {
      program = initialized;
    },
  };
  const { error, stderr } = await asc.main([entry, "--enable", features, ...FLAGS], {
    transforms: [keepProgram as Transform],
    writeFile(_name, contents) {
      binary = Buffer.from(contents);
    },
  });
  if (error || !program) throw new Error(stderr.toString());
  return { binary, program };
}

function exportDeflated(name: string, binary: Uint8Array): string {
  return `export const ${name}: string = "${deflateSync(binary, { level: 9 }).toString("base64")}";\n`;
}

/** The source of each module to generate, by its name. */
export async function compileKernels(entry: string): Promise<Record<string, string>> {
  const plain = await compile(entry, "simd");
  const relaxed = await compile(entry, "simd,relaxed-simd");
  return {
    kernels: exportDeflated("SIMD_KERNELS", plain.binary) + exportDeflated("RELAXED_SIMD_KERNELS", relaxed.binary),
    // The two differ only in their instructions, so one description serves both.
    "kernel-abi": describeKernels(plain.program, entry, plain.binary),
  };
}
