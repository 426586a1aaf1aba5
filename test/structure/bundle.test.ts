import { build } from "esbuild";
import { expect, test } from "vitest";

/** The folders of src/estimators that contribute code to a bundle of one export. */
async function estimatorsBundledWith(name) {
  const { metafile } = await build({
    stdin: { contents: `export { ${name} } from "./src/index.ts";`, resolveDir: "." },
    bundle: true,
    format: "esm",
    write: false,
    metafile: true,
  });
  const paths = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
  return [...new Set(paths.flatMap((path) => path.match(/(?<=^src\/estimators\/)[^/]+(?=\/)/) ?? []))];
}

test.each([
  ["kmeans", "generalized-kmeans"],
  ["StreamingKMeans", "streaming"],
])("a bundle of %s leaves the other estimators out", async (name, folder) => {
  expect(await estimatorsBundledWith(name)).toEqual([folder]);
});
