import { defineConfig } from "vite";

export default defineConfig({
  // Relative addresses let the site work from any sub-path.
  base: "./",
  build: { target: "es2022", modulePreload: { polyfill: false } },
});
