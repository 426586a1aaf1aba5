import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { kmeans, loadModel, StreamingKMeans } from "../../../src/index.js";
import { scratchDirectory } from "../../io/helpers.js";
import { ordinaryRows } from "../../support/datasets.js";
import { errorOf } from "../../support/expect.js";
import { FULL } from "../../support/grid.js";

const rows = ordinaryRows("squaredEuclidean", 250, 2, 3);
const newPath = () => join(scratchDirectory(), "stream.json");

async function run(checkpoint, { source = rows, stopAt = Infinity, batchSize = 50, ...options } = {}) {
  const models = [];
  const stream = new StreamingKMeans({ k: 3, halfLife: 4, ...options });
  for await (const model of stream.fitStream(source, { batchSize, checkpoint }))
    if (models.push(model) === stopAt) break;
  expect(stream.model).toBe(models.at(-1));
  return models;
}

test("a second run skips what the first consumed, and a third has only the final model to give", async () => {
  const path = newPath();
  const unbroken = (await run(undefined)).map((model) => model.toJSON());
  await run(path, { stopAt: 2 });
  expect(loadModel(readFileSync(path, "utf8")).rowsConsumed).toBe(100);
  expect((await run(path)).map((model) => model.toJSON())).toEqual(unbroken.slice(2));
  expect((await run(path)).map((model) => model.toJSON())).toEqual(unbroken.slice(4));
});

test("a source that has grown is taken up in the middle of a batch", async () => {
  const path = newPath();
  await run(path, { source: rows.slice(0, 120) });
  expect((await run(path)).map(({ labels }) => labels.length)).toEqual([30, 50, 50]);
});

test("only the rows of this source are skipped, whatever the initial model had consumed", async () => {
  const path = newPath();
  const [initialModel] = await run(undefined, { stopAt: 1 });
  await run(path, { initialModel, stopAt: 1 });
  expect((await run(path, { initialModel })).at(-1).toJSON()).toEqual(
    (await run(undefined, { initialModel })).at(-1).toJSON(),
  );
});

test("a checkpoint of anything else is refused, and left as it is", async () => {
  const path = newPath();
  await run(path, { stopAt: 2 });
  const saved = readFileSync(path, "utf8");
  const fitted = await kmeans(rows, 3);
  for (const [change, words] of [
    [{ k: 4 }, "different k: 3, not 4"],
    [{ seed: 1 }, "different seed"],
    [{ batchSize: 10 }, "different batchSize: 50, not 10"],
    [{ initialModel: fitted }, "different initialModel"],
    [{ source: rows.slice(100) }, "first row differs"],
    [{ source: rows.toSpliced(5, 1) }, "row 99 differs"],
    [{ source: rows.slice(0, 70) }, "after 70 of the 100 rows"],
  ]) {
    expect((await errorOf(() => run(path, change))).message).toContain(words);
    expect(readFileSync(path, "utf8")).toBe(saved);
  }
  for (const [text, words] of [
    [saved.slice(0, 200), "truncated"],
    [JSON.stringify(fitted), "no checkpoint"],
  ]) {
    writeFileSync(path, text);
    expect((await errorOf(() => run(path))).message).toContain(words);
    expect(readFileSync(path, "utf8")).toBe(text);
  }
  expect((await errorOf(() => run(join(path, "below")))).code).toBe("INVALID_FILE");
});

test("a batch counts only once its checkpoint is stored", async () => {
  const stream = new StreamingKMeans({ k: 3 });
  const checkpoint = async ({ rowsConsumed }) => rowsConsumed === 150 && Promise.reject(new Error("full"));
  const error = await errorOf(async () => {
    for await (const _ of stream.fitStream(rows, { batchSize: 50, checkpoint }));
  });
  expect([error.message, stream.model.rowsConsumed]).toEqual(["full", 100]);
});

const SCRIPT = `
  import { StreamingKMeans } from "./src/index.ts";
  function* drifting() {
    for (let row = 0; row < 6000; row++) yield [row / 50 + Math.sin(row), 9 * (row % 3) + Math.cos(row * row)];
  }
  const stream = new StreamingKMeans({ k: 6, divergence: "l1", decayFactor: 0.2 });
  for await (const model of stream.fitStream(drifting(), { batchSize: 40, checkpoint: process.argv[2] })) {
    console.log(model.rowsConsumed);
  }`;

test.runIf(FULL)(
  "a script bundled for browsers, and killed again and again, ends as an unbroken one does",
  async () => {
    const directory = scratchDirectory();
    const [script, whole, broken] = ["script.mjs", "whole.json", "broken.json"].map((name) => join(directory, name));
    const stdin = { contents: SCRIPT, resolveDir: process.cwd() };
    const { warnings } = await build({ stdin, bundle: true, format: "esm", platform: "browser", outfile: script });
    expect(warnings).toEqual([]);
    const launch = async (path, killAfterMs?) => {
      const child = spawn(process.execPath, [script, path], { stdio: ["ignore", "pipe", "inherit"] });
      if (killAfterMs !== undefined)
        child.stdout.once("data", () => setTimeout(() => child.kill("SIGKILL"), killAfterMs));
      child.stdout.resume();
      const [code, signal] = await once(child, "exit");
      return signal ?? code;
    };
    expect(await launch(whole)).toBe(0);
    const consumed = [];
    const endings = [];
    for (const delay of [0, 1, 2, 3, 5, 8, 13]) {
      endings.push(await launch(broken, delay));
      consumed.push(loadModel(readFileSync(broken, "utf8")).rowsConsumed);
    }
    expect(endings).toContain("SIGKILL");
    expect(new Set(consumed.filter((count) => count < 6000)).size).toBeGreaterThan(2);
    expect(await launch(broken)).toBe(0);
    expect(readFileSync(broken, "utf8")).toBe(readFileSync(whole, "utf8"));
  },
);
