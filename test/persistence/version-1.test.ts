import { copyFileSync, mkdtempSync, readdirSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { loadModel, StreamingKMeans } from "../../src/index.js";
import { ESTIMATORS } from "../support/estimators.js";
import { referenceDistance, referenceLabels } from "../support/reference.js";

const folder = join(import.meta.dirname, "../fixtures/models-v1");
const files = readdirSync(folder).filter((file) => file.endsWith(".json") && file !== "checkpoint.json");
const read = (file) => JSON.parse(readFileSync(join(folder, file), "utf8"));
const records = Array.from({ length: 60 }, (_, row) => ({
  note: "text",
  y: 1.5 + ((row * 7) % 11),
  x: 0.7 + ((row * 5) % 17),
}));

/** Labels a row from the file alone, as docs/saving.md describes it. */
function plainLabel({ options, smoothing, transform, features, centers, tree, threshold }, record) {
  const raw = features.map((name) => record[name]);
  const row = raw.map((value, col) => {
    if (transform.name === "standardize") return (value - transform.means[col]) / transform.deviations[col];
    if (transform.name === "epsilonShift") return transform.shift + transform.factor * value;
    if (transform.name === "normalizeL1") return value / (raw[0] + raw[1]);
    return transform.name === "log1p" ? Math.log1p(value) : value;
  });
  const distance = referenceDistance(options.divergence, smoothing);
  const nearest = (points) => referenceLabels([row], points, distance)[0];
  if (centers.every((center) => distance(row, center) > threshold)) return -1;
  if (!tree) return nearest(centers);
  let node = tree[0];
  while (node.children.length > 0)
    node = tree[node.children[nearest(node.children.map((child) => tree[child].center))]];
  return node.label;
}

test("there is a file for every estimator", () => {
  expect(files.map((file) => read(file).estimator).sort()).toEqual(ESTIMATORS.toSorted());
});

describe.each(files)("%s", (file) => {
  const saved = read(file);

  test("opens whole", () => {
    const { version: _, ...content } = saved;
    expect(loadModel(saved).toJSON()).toMatchObject(content);
  });

  test("predicts what its numbers say", async () => {
    expect(Array.from(await loadModel(saved).predict(records))).toEqual(
      records.map((record) => plainLabel(saved, record)),
    );
  });
});

test("a checkpoint resumes", async () => {
  const checkpoint = join(mkdtempSync(join(tmpdir(), "gkmeans-")), "stream.json");
  copyFileSync(join(folder, "checkpoint.json"), checkpoint);
  const rows = Array.from({ length: 30 }, (_, row) => (row % 2) * 100 + row);
  const models = [];
  for await (const model of new StreamingKMeans({ k: 2 }).fitStream(rows, { batchSize: 10, checkpoint }))
    models.push(model);
  expect(models.map((model) => model.centers.flat().sort((a, b) => a - b))).toEqual([[14, 115]]);
});
