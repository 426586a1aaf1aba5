import { spawnSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { ROOT } from "../support/markdown.js";
import { fitted, pack, project, REPORT, run } from "./install.js";

const tarball = pack();
const bin = (name) => join(ROOT, "node_modules/.bin", name);

/** Node must exit by itself, with nothing on standard error. */
function fitInNode(cwd) {
  const script = `import { kmeans } from "generalized-kmeans"; ${REPORT}
    const reports = [await report("auto"), await report("webgpu")];
    for (let round = 0; round < 3; round++) { gc(); await new Promise((resolve) => setTimeout(resolve, 20)); }
    console.log(JSON.stringify([...reports, await report("webgpu")]));
    gc();`;
  writeFileSync(join(cwd, "fit.js"), script);
  const { status, stdout, stderr } = spawnSync(process.execPath, ["--expose-gc", "fit.js"], {
    cwd,
    encoding: "utf8",
    timeout: 60_000,
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return JSON.parse(stdout);
}

test.each([
  ["a tarball", tarball],
  ["a git URL", `git+${pathToFileURL(ROOT)}`],
])("from %s it fits on both backends, and has its command", (_, source) => {
  const folder = project(source);
  expect(fitInNode(folder)).toMatchObject([fitted("cpu"), fitted("webgpu"), fitted("webgpu")]);
  writeFileSync(join(folder, "rows.csv"), "a,b\n1,2\n1,4\n50,2\n50,4\n");
  expect(JSON.parse(run(folder, "npx", "gkmeans", "fit", "rows.csv", "-k", "2", "--json"))).toMatchObject({ cost: 4 });
});

test("without webgpu it runs on the CPU", () => {
  const folder = project(tarball, "--omit=optional");
  expect(existsSync(join(folder, "node_modules/webgpu"))).toBe(false);
  const refused = { code: "GPU_UNAVAILABLE", message: expect.stringContaining("webgpu") };
  expect(fitInNode(folder)).toMatchObject([fitted("cpu"), refused, refused]);
});

test("publint and arethetypeswrong find nothing", () => {
  expect(run(ROOT, bin("publint"), "run", tarball, "--strict")).toContain("All good");
  // It fails by its exit code. Its default layout depends on the terminal, so the JSON shows that it saw the types.
  const { analysis } = JSON.parse(run(ROOT, bin("attw"), tarball, "--profile", "esm-only", "--format", "json"));
  expect(analysis.types).toEqual({ kind: "included" });
});

test("the types compile with nothing else installed by hand, and without the DOM library", () => {
  const folder = project(tarball, "typescript@5", "--omit=optional");
  const source = `
    import { type Fitted, kmeans, loadModel, type Model, type SoftModel, SoftKMeans } from "generalized-kmeans";
    import { readTable, saveModel } from "generalized-kmeans/node";
    const model: Fitted<Model> = await kmeans([[1], [2]], 2, { divergence: "kl", backend: "cpu" });
    export const labels: Int32Array = model.labels;
    export const table = await model.transform(await readTable("rows.csv"));
    await saveModel(await new SoftKMeans({ k: 2 }).fit(table), "model.json");
    export const soft: Float64Array = (await loadModel<SoftModel>("{}").predictSoft([1])).data;
    // @ts-expect-error
    await kmeans([[1]], 1, { divergence: "nope" });`;
  writeFileSync(join(folder, "use.ts"), source);
  expect(
    run(folder, "npx", "tsc", "use.ts", "--noEmit", "--strict", "--target", "es2022", "--module", "nodenext"),
  ).toBe("");

  const entries = ["", "/steps"].map((entry, at) => `export * as entry${at} from "generalized-kmeans${entry}";`);
  writeFileSync(join(folder, "bare.ts"), entries.join(""));
  const compilerOptions = { noEmit: true, strict: true, module: "nodenext", target: "es2022", lib: ["es2022"] };
  for (const [file, types] of [
    ["use.ts", ["node"]],
    ["bare.ts", []],
  ]) {
    const withoutDom = { files: [file], compilerOptions: { ...compilerOptions, types } };
    writeFileSync(join(folder, "tsconfig.json"), JSON.stringify(withoutDom));
    expect(run(folder, "npx", "tsc")).toBe("");
  }
});
