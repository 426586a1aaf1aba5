// Writes src/generated/, where the shaders, kernels and worker become modules, so that users configure no assets.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";

const KERNELS = "src/engine/cpu/kernels";
const COMPILER = [
  "scripts/compile-kernels.ts",
  "scripts/describe-kernels.ts",
  "node_modules/assemblyscript/package.json",
];
const CACHE = "node_modules/.cache/generalized-kmeans";

/** Source texts, by the name of their module. */
type Modules = Record<string, string>;

function writeModules(modules: Modules): void {
  for (const [name, text] of Object.entries(modules)) writeFileSync(`src/generated/${name}.ts`, text);
}

function exportString(name: string, value: string): string {
  return `export const ${name}: string = ${JSON.stringify(value)};\n`;
}

/** shaders/block.wgsl becomes BLOCK_WGSL, without its comments or indentation. */
function shaders(): string {
  const constants = readdirSync("shaders").map((file) => {
    const lines = readFileSync(`shaders/${file}`, "utf8").split("\n");
    const code = lines.map((line) => line.split("//")[0].trim()).filter(Boolean);
    return exportString(file.toUpperCase().replace(/\W/g, "_"), `${code.join("\n")}\n`);
  });
  return constants.join("");
}

function worker(): string {
  const entryPoints = ["src/engine/cpu/worker.ts"];
  const [{ text }] = buildSync({ entryPoints, bundle: true, minify: true, target: "es2022", write: false }).outputFiles;
  return exportString("WORKER_SOURCE", text);
}

/** The compiler takes seconds even to load, so its output is kept under a hash of everything that goes into it. */
async function kernels(): Promise<Modules> {
  const sources = readdirSync(KERNELS).map((file) => `${KERNELS}/${file}`);
  const hash = createHash("sha256");
  for (const file of [...sources, ...COMPILER]) {
    hash.update(file).update(readFileSync(file));
  }
  const cached = `${CACHE}/${hash.digest("hex")}.json`;
  if (!existsSync(cached)) {
    const { compileKernels } = await import("./compile-kernels.js");
    mkdirSync(CACHE, { recursive: true });
    // Renamed into place, so that a build running beside this one never reads half of it.
    writeFileSync(`${cached}.${process.pid}`, JSON.stringify(await compileKernels(`${KERNELS}/index.ts`)));
    renameSync(`${cached}.${process.pid}`, cached);
  }
  return JSON.parse(readFileSync(cached, "utf8"));
}

mkdirSync("src/generated", { recursive: true });
writeModules(await kernels());
writeModules({ shaders: shaders(), worker: worker() });
