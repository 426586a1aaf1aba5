import { mkdtempSync, readdirSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { KMeansError, kmeans, loadModel } from "../../src/index.js";
import { readModel, saveModel } from "../../src/node.js";
import { errorOf } from "../support/expect.js";

const records = [0.1, 0.2, 5 / 3, 7e-310, 9, 9.5].map((a, row) => ({ a, 'b "}': row }));
const model = await kmeans(records, 2, { inputTransform: "standardize" });
const json = JSON.stringify(model);
const edited = (edit) => {
  const saved = JSON.parse(json);
  edit(saved);
  return saved;
};

test("floats are exact, even those that JSON cannot spell", async () => {
  const odd = await kmeans([[-0, 5e-324, 0.1 + 0.2]], 1);
  expect(loadModel(JSON.stringify(odd)).centers).toEqual([[-0, 5e-324, 0.1 + 0.2]]);
  const endless = await kmeans([1, 0], 1, {
    divergence: "generalizedI",
    smoothing: 0,
    initialCenters: [0],
    maxIter: 0,
  });
  expect(loadModel(JSON.stringify(endless)).summary.cost).toBe(Infinity);
});

test("unknown fields are ignored, and missing options get their defaults", async () => {
  const loaded = loadModel(
    edited((saved) => {
      saved.later = [1];
      saved.summary.later = 2;
      saved.options = { inputTransform: "standardize", later: true };
    }),
  );
  expect(loaded.options).toMatchObject({ k: 2, maxIter: 300, predictionCol: "prediction" });
  expect(await loaded.predict(records)).toEqual(model.labels);
});

test("a file cut short anywhere is called truncated", () => {
  for (let length = 0; length < json.length; length++)
    expect(() => loadModel(json.slice(0, length))).toThrow(/truncated/);
});

test.each([
  [(saved) => Object.assign(saved, { version: 2 }), /newer format version 2/],
  [(saved) => Object.assign(saved, { estimator: "constructor" }), /unknown estimator/],
  [(saved) => Object.assign(saved, { format: "other" }), /not a saved model/],
  [(saved) => delete saved.centers, /incomplete: centers is missing/],
  [(saved) => saved.centers[1].pop(), /inconsistent: centers\[1\] has 1 entries, not 2/],
  [(saved) => saved.centers[0].fill(null), /inconsistent: centers\[0\]\[0\] must be a number/],
  [(saved) => saved.centers.pop(), /inconsistent: summary.clusterSizes/],
  [(saved) => saved.transform.means.pop(), /inconsistent: transform.means/],
  [(saved) => saved.columns.push("c"), /inconsistent: columns/],
  [(saved) => Object.assign(saved.options, { inputTransform: "log1p" }), /inconsistent: transform.name/],
  [(saved) => Object.assign(saved.options, { divergence: "kl" }), /inconsistent: centers.*above 0/],
  [(saved) => Object.assign(saved.options, { maxIter: -1 }), /inconsistent.*maxIter/],
])("a damaged model is refused: %$", async (edit, message) => {
  const error = await errorOf(() => loadModel(edited(edit)));
  expect(error).toBeInstanceOf(KMeansError);
  expect(error).toMatchObject({ code: "INVALID_MODEL", message: expect.stringMatching(message) });
});

test("files are written whole, and errors name them", async () => {
  const folder = mkdtempSync(join(tmpdir(), "gkmeans-"));
  const path = join(folder, "model.json");
  await saveModel(model, path);
  expect((await readModel(path)).centers).toEqual(model.centers);
  await expect(saveModel(model, join(folder, "missing", "model.json"))).rejects.toThrow(/no such file/);
  expect(readdirSync(folder)).toEqual(["model.json"]);
  writeFileSync(path, `\uFEFF${json.slice(0, 50)}`);
  await expect(readModel(path)).rejects.toThrow(/model.json: .*truncated/);
});
