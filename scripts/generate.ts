// Writes src/generated/, where the shaders, kernels and worker become modules, so that users configure no assets.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";

function writeModule(name: string, constants: Record<string, string>): void {
  const lines = Object.entries(constants).map(
    ([key, text]) => `export const ${key}: string = ${JSON.stringify(text)};\n`,
  );
  writeFileSync(`src/generated/${name}.ts`, lines.join(""));
}

/** shaders/row-tile.wgsl becomes ROW_TILE_WGSL, without comments or indentation. */
function shaders(): Record<string, string> {
  const entries = readdirSync("shaders").map((file) => [
    file.toUpperCase().replace(/\W/g, "_"),
    readFileSync(`shaders/${file}`, "utf8")
      .replace(/\/\/.*/g, "")
      .replace(/\s*\n\s*/g, "\n"),
  ]);
  return Object.fromEntries(entries);
}

mkdirSync("src/generated", { recursive: true });
writeModule("shaders", shaders());
