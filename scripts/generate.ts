// Writes src/generated/, where the shaders, kernels and worker become modules, so that users configure no assets.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { zlibAsync } from "@gfx/zopfli";
import asc from "assemblyscript/asc";
import { buildSync } from "esbuild";
import { minifySync } from "vite";

function writeModule(name: string, constants: Record<string, string | string[]>): void {
  const lines = Object.entries(constants).map(
    ([key, value]) => `export const ${key}: string${Array.isArray(value) ? "[]" : ""} = ${JSON.stringify(value)};\n`,
  );
  writeFileSync(`src/generated/${name}.ts`, lines.join(""));
}

/** A name of one or two letters for each longer name that the WGSL declares, bar the entry point. */
function shortNamesIn(source: string): Map<string, string> {
  const words: string[] = source.match(/\w+/g) ?? [];
  const declared = new Set(source.match(/(?<=\b(?:fn|let|var|const|struct) )\w{3,}|\w{3,}(?=:)/g));
  // WGSL has its own use for "workgroup".
  for (const name of ["main", "workgroup"]) declared.delete(name);
  const letters = [..."abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"];
  const free = [...letters, ...letters.map((letter) => `${letter}_`)].filter((name) => !words.includes(name));
  const uses = (name: string): number => words.filter((word) => word === name).length;
  const names = [...declared].sort((a, b) => uses(b) - uses(a));
  return new Map(names.map((name, rank) => [name, free[rank] ?? name]));
}

/** shaders/block.wgsl becomes BLOCK_WGSL, without comments or spare spaces. Lines with EACH stay lines of their own. */
function shaders(): Record<string, string> {
  const files = readdirSync("shaders");
  const sources = files.map((file) => readFileSync(`shaders/${file}`, "utf8").replace(/\/\/.*/g, ""));
  const shortNames = shortNamesIn(sources.join(""));
  const entries = files.map((file, index) => [
    file.toUpperCase().replace(/\W/g, "_"),
    sources[index]
      .replace(/\w+/g, (word) => shortNames.get(word) ?? word)
      .split("\n")
      .map((line) => (line.includes("EACH") ? `\n${line.trim()}\n` : line.trim()))
      .join("")
      .replace(/ ?([,:;(){}*+/%]|[!+<]?==?|->|&&|\|\|) ?/g, "$1")
      .replace(/ - /g, "-"),
  ]);
  return Object.fromEntries(entries);
}

async function kernels(): Promise<Buffer> {
  let binary = Buffer.alloc(0);
  // Warning 112 is about v128 in exported functions, and those are only exported from one kernel file to another.
  const flags = "-O3 --noAssert --runtime stub --use abort= --disableWarning 112 --outFile kernels.wasm".split(" ");
  const { error, stderr } = await asc.main(
    ["src/engine/cpu/kernels/index.ts", "--enable", "simd,relaxed-simd", ...flags],
    {
      writeFile(_name, contents) {
        binary = Buffer.from(contents);
      },
    },
  );
  if (error) throw new Error(stderr.toString());
  return binary;
}

/** Minified as Vite minifies the same code for the calling thread, so that gzip finds the two copies alike. */
function worker(): string {
  const entryPoints = ["src/engine/cpu/worker.ts"];
  const [{ text }] = buildSync({ entryPoints, bundle: true, target: "es2022", write: false }).outputFiles;
  return minifySync("worker.js", text, { compress: { target: "es2022" } }).code;
}

mkdirSync("src/generated", { recursive: true });
writeModule("shaders", shaders());
writeModule("worker", { WORKER_SOURCE: worker() });
const deflated = Buffer.from(await zlibAsync(await kernels(), { numiterations: 15 }));
// In a list, since a minifier would move a bare string from the place that src/index.ts gives it.
writeModule("kernels", { DEFLATED_KERNELS: [deflated.toString("base64")] });
