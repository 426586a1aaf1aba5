// Writes src/generated/, where the shaders, kernels and worker become modules, so that users configure no assets.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { zlibAsync } from "@gfx/zopfli";
import asc from "assemblyscript/asc";
import { buildSync } from "esbuild";

function writeModule(name: string, constants: Record<string, string | number>): void {
  const lines = Object.entries(constants).map(
    ([key, value]) => `export const ${key}: ${typeof value} = ${JSON.stringify(value)};\n`,
  );
  writeFileSync(`src/generated/${name}.ts`, lines.join(""));
}

/** shaders/block.wgsl becomes BLOCK_WGSL, without comments or spare spaces. Lines with EACH stay lines of their own. */
function shaders(): Record<string, string> {
  const entries = readdirSync("shaders").map((file) => [
    file.toUpperCase().replace(/\W/g, "_"),
    readFileSync(`shaders/${file}`, "utf8")
      .replace(/\/\/.*/g, "")
      .split("\n")
      .map((line) => (line.includes("EACH") ? `\n${line.trim()}\n` : line.trim()))
      .join("")
      .replace(/ ?([,:;(){}*+/%]|[!+<]?==?|->|&&|\|\|) ?/g, "$1")
      .replace(/ - /g, "-"),
  ]);
  return Object.fromEntries(entries);
}

async function kernels(features: string[]): Promise<Buffer> {
  let binary = Buffer.alloc(0);
  // Warning 112 is about v128 in exported functions, and those are only exported from one kernel file to another.
  const flags = "-O3 --noAssert --runtime stub --use abort= --disableWarning 112 --outFile kernels.wasm".split(" ");
  const { error, stderr } = await asc.main(["src/engine/cpu/kernels/index.ts", "--enable", features.join(), ...flags], {
    writeFile(_name, contents) {
      binary = Buffer.from(contents);
    },
  });
  if (error) throw new Error(stderr.toString());
  return binary;
}

function worker(): string {
  const entryPoints = ["src/engine/cpu/worker.ts"];
  return buildSync({ entryPoints, bundle: true, minify: true, target: "es2022", write: false }).outputFiles[0].text;
}

mkdirSync("src/generated", { recursive: true });
writeModule("shaders", shaders());
writeModule("worker", { WORKER_SOURCE: worker() });
// The two builds differ in a few instructions, so deflated together they cost little more than one.
// That holds while a build fits in deflate's window of 32 KB.
const builds = [await kernels(["simd"]), await kernels(["simd", "relaxed-simd"])];
writeModule("kernels", {
  DEFLATED_KERNELS: Buffer.from(await zlibAsync(Buffer.concat(builds), { numiterations: 5 })).toString("base64"),
  RELAXED_KERNELS_START: builds[0].length,
});
