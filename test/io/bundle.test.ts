import { build } from "esbuild";
import { expect, it } from "vitest";

it("bundles for a browser, with no Node module", async () => {
  const { metafile } = await build({
    entryPoints: ["src/io/index.ts"],
    bundle: true,
    format: "esm",
    platform: "browser",
    write: false,
    metafile: true,
  });
  expect(Object.keys(metafile.inputs).filter((path) => /^node:|src\/io\/node\//.test(path))).toEqual([]);
}, 30_000);
