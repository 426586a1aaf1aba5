import { execFileSync } from "node:child_process";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { ROOT } from "../support/markdown.js";

const dist = (file) => JSON.stringify(pathToFileURL(`${ROOT}/dist/${file}.js`));

// Each width takes another path through the kernels.
const SCRIPT = `
  import { inflateSync } from "node:zlib";
  import { RELAXED_SIMD_KERNELS } from ${dist("generated/kernels")};
  import { kmeans } from ${dist("index")};
  const fused = WebAssembly.validate(inflateSync(Buffer.from(RELAXED_SIMD_KERNELS, "base64")));
  const fits = [];
  for (const cols of [3, 12, 44, 259]) {
    const data = Float32Array.from({ length: 1500 * cols }, (_, at) => Math.sin(at * at));
    const { labels, centers, summary } = await kmeans({ data, cols }, 20, { maxIter: 8, pruning: true });
    fits.push([labels.join(), centers, summary.cost]);
  }
  console.log(JSON.stringify({ fused, fits }));`;

const run = (...flags) =>
  JSON.parse(execFileSync(process.execPath, [...flags, "--input-type=module", "-e", SCRIPT], { encoding: "utf8" }));

// Later releases of Node have relaxed SIMD and no flag to turn it off.
test.runIf(process.version.startsWith("v20."))("fused multiply-adds change no bit of a model", () => {
  const [plain, fused] = [run(), run("--experimental-wasm-relaxed-simd")];
  expect([plain.fused, fused.fused]).toEqual([false, true]);
  expect(fused.fits).toEqual(plain.fits);
});
