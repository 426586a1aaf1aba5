// Bundles spark/worker, and the library, into the one file that the Python package carries.
import { buildSync } from "esbuild";

buildSync({
  entryPoints: ["spark/worker/main.ts"],
  outfile: "spark/src/generalized_kmeans_spark/worker.cjs",
  bundle: true,
  minify: true,
  platform: "node",
  target: "es2022",
  mainFields: ["module", "main"],
  // The optional webgpu package is then loaded by require, which looks in NODE_PATH.
  supported: { "dynamic-import": false },
  logLevel: "warning",
});
