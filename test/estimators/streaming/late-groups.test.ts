import { expect, test } from "vitest";
import { kmeans, loadModel, StreamingKMeans } from "../../../src/index.js";
import { split } from "../../support/batches.js";
import { generator, table } from "../../support/datasets.js";
import { expectClose } from "../../support/expect.js";
import { sample } from "../../support/grid.js";
import { DIVERGENCES, referenceCenter, referenceCost, referenceDistance } from "../../support/reference.js";

const GROUP_ROWS = 100;

/** One group after another, in the domain of every divergence. Group g is high in column g. */
function sortedGroups(k) {
  const random = generator(1);
  return table(
    k * GROUP_ROWS,
    k,
    (row, col) => 0.1 + 0.7 * +(col === Math.floor(row / GROUP_ROWS)) + 0.05 * random.uniform(),
  );
}

async function modelsOf(options, rows, batchSize) {
  const models = [];
  for await (const model of new StreamingKMeans(options).fitStream(rows, { batchSize })) models.push(model);
  return models;
}

test.each([...sample(DIVERGENCES, 2).map((name) => [name, 70]), ["l1", 250], ["spherical", 30]])(
  "under %s, in batches of %i, every group of a sorted stream gets its centre",
  async (divergence, batchSize) => {
    const rows = sortedGroups(5);
    const { centers, clusterWeights } = (await modelsOf({ k: 5, divergence }, rows, batchSize)).at(-1);
    const planted = split(rows, [GROUP_ROWS]).map((group) => referenceCenter(divergence, group));
    const costOf = (points) => referenceCost(rows, points, referenceDistance(divergence));
    expect(costOf(centers) / costOf(planted)).toBeLessThan(1.05);
    expectClose(clusterWeights, Array(5).fill(GROUP_ROWS));
  },
);

test("a ramp of single rows ends near its equal parts, in bounded memory", async () => {
  const rows = table(240, 1, (row) => row);
  const models = await modelsOf({ k: 3 }, rows, 1);
  const costOf = (centers) => referenceCost(rows, centers, referenceDistance("squaredEuclidean"));
  expect(costOf(models.at(-1).centers) / costOf([[39.5], [119.5], [199.5]])).toBeLessThan(1.2);
  const sizes = models.map((model) => model.toJSON().stream.microClusters.centers.length);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(3.5 * 3 + 20);
});

test("a sorted stream that is saved and loaded after each batch ends as an unbroken one", async () => {
  const rows = sortedGroups(4);
  const [first, ...rest] = split(rows, [50]);
  let model = await new StreamingKMeans({ k: 4 }).update(first);
  for (const batch of rest)
    model = await new StreamingKMeans({ initialModel: loadModel(JSON.stringify(model)) }).update(batch);
  expect(model.toJSON()).toEqual((await modelsOf({ k: 4 }, rows, 50)).at(-1).toJSON());
});

test("a cluster that keeps its rows keeps its label", async () => {
  const stream = new StreamingKMeans({ k: 4 });
  const before = await (await stream.update([0, 0, 1, 100, 100, 200, 200])).predict([0, 100, 200]);
  const model = await stream.update([900, 900]);
  expect(await model.predict([0, 100, 200])).toEqual(before);
  expectClose(
    model.centers.flat().sort((a, b) => a - b),
    [1 / 3, 100, 200, 900],
  );
});

test("a stream that was given its start only ever applies the update rule", async () => {
  for (const start of [{ initialCenters: [0, 1], initialWeights: [1, 1] }, { initialModel: await kmeans([0, 1], 2) }]) {
    const model = await new StreamingKMeans(start).update([100, 100, 100]);
    expectClose(
      model.centers.flat().sort((a, b) => a - b),
      [0, 301 / 4],
    );
    expect(JSON.stringify(model)).not.toContain("microClusters");
  }
});

test("damaged micro-clusters are refused", async () => {
  const saved = (await new StreamingKMeans({ k: 2, divergence: "itakuraSaito" }).update([1, 2, 9])).toJSON();
  const damaged = (change) => () =>
    loadModel({ ...saved, stream: { ...saved.stream, microClusters: { ...saved.stream.microClusters, ...change } } });
  expect(damaged({ centers: [[1], [-2], [9]] })).toThrow("is no centre");
  expect(damaged({ clusterWeights: [1] })).toThrow("microClusters.clusterWeights");
});
