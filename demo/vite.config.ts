import { createRequire } from "node:module";
import { join } from "node:path";
import { defineConfig } from "vite";
import { docsPages } from "./plugins/docs-pages.js";

const REPOSITORY = join(import.meta.dirname, "..");

export default defineConfig({
  // Relative addresses let the site work from any sub-path.
  base: "./",
  plugins: [docsPages(REPOSITORY)],
  resolve: {
    alias: {
      // The source, so that the entries and shared/internals.ts share one copy of each module.
      "generalized-kmeans/io": join(REPOSITORY, "src/io/index.ts"),
      "generalized-kmeans": join(REPOSITORY, "src/index.ts"),
      // The package ships its files, but does not export them.
      "vega-datasets/data": join(createRequire(import.meta.url).resolve("vega-datasets"), "../../data"),
    },
  },
  // Older CSS targets would rewrite light-dark() in a way that the theme button cannot switch.
  build: { target: "es2022", cssTarget: ["chrome123", "firefox120", "safari17.5"], modulePreload: { polyfill: false } },
});
