// Each row's nearest centres, and its choice among short lists, against the plain formulas.
import { describe, expect, test } from "vitest";
import { range, toArrays } from "../../src/core/matrix.js";
import { nearestCenters } from "../../src/engine/nearest.js";
import { Partition } from "../../src/engine/partition.js";
import { pointsAt } from "../../src/fitting/samples.js";
import { generator, HARD_KINDS, hardRows, toCsr, toSingle } from "../support/datasets.js";
import { backends } from "../support/gpu.js";
import { sampleOnGpu } from "../support/grid.js";
import { rounding, withRows } from "../support/loaded-rows.js";
import { DIVERGENCES, referenceDistance } from "../support/reference.js";

const ROWS = 90;

/** Loads hard data of every kind, in each storage in turn, with some of its rows as centres. */
async function onHardData(divergence, backend, check) {
  for (const [index, kind] of Object.keys(HARD_KINDS).entries()) {
    const { data, smoothing } = hardRows(divergence, kind, ROWS, [2, 37, 17, 70][index % 4], index);
    const single = data.map((row) => row.map(Math.fround));
    const [form, rows] = [
      [toCsr(data), data],
      [data, data],
      [toSingle(data), single],
    ][index % 3];
    await withRows(form, { divergence, smoothing }, { backend, threads: 1 }, async (loaded) => {
      const centers = pointsAt(loaded, range(0, 38 + index));
      const points = toArrays(centers);
      const distance = referenceDistance(divergence, smoothing);
      const distances = rows.map((x) => points.map((c) => distance(x, c)));
      const slacks = rows.map((x) => Math.max(...points.map((c) => 4 * rounding(divergence, x, c))));
      // The reference is the library's formula to the last bit only where that has no logarithm or root.
      const isExact = divergence === "squaredEuclidean" || divergence === "l1";
      const agrees = (row, values, found, wanted) =>
        found === wanted ||
        (!isExact && Math.abs(values[found] - values[wanted]) <= slacks[row] + 1e-12 * values[wanted]);
      await check({ kind, loaded, centers, distances, agrees });
    });
  }
}

const byValue = (values, centers = [...values.keys()]) => [...centers].sort((a, b) => values[a] - values[b] || a - b);

describe.each(backends)("on %s", (backend) => {
  test.each(sampleOnGpu(backend, DIVERGENCES))("%s lists the nearest centres", (divergence) =>
    onHardData(divergence, backend, async ({ kind, loaded, centers, distances, agrees }) => {
      for (const width of [1, 5, 12, centers.rows]) {
        const ranked = await nearestCenters(loaded, centers, width, true);
        const { labels } = await nearestCenters(loaded, centers, width, false);
        const misses = distances.flatMap((values, row) => {
          const found = [...ranked.labels.subarray(row * width, (row + 1) * width)];
          const wanted = byValue(values);
          const isRight = found.every((center, rank) => agrees(row, values, center, wanted[rank]));
          const isSameSet = found.toSorted((a, b) => a - b).every((center, at) => center === labels[row * width + at]);
          return isRight && isSameSet && new Set(found).size === width ? [] : [{ kind, width, row, found }];
        });
        expect(misses).toEqual([]);
      }
    }),
  );

  test("rows that have no label yet can start with shortlists", () =>
    onHardData("squaredEuclidean", backend, async ({ loaded, centers, distances }) => {
      const partition = new Partition(loaded, centers.rows, { tally: "sums" });
      await partition.assign(centers, undefined, { lists: { kind: "shortlists", width: 5, renew: true } });
      expect([...(await partition.labels())]).toEqual(distances.map((values) => byValue(values)[0]));
    }));

  test.each(sampleOnGpu(backend, DIVERGENCES))("%s takes the best of each kind of list", (divergence) =>
    onHardData(divergence, backend, async ({ kind, loaded, centers, distances, agrees }) => {
      const random = generator(3);
      const k = centers.rows;
      const draw = (length) => Int32Array.from({ length }, () => random.integer(k));
      const factor = () => Float32Array.from({ length: k }, () => [0.5, 1, 2][random.integer(3)]);
      const shortlists = (await nearestCenters(loaded, centers, 9, false)).labels;
      const partition = new Partition(loaded, k, { tally: "costs" });
      for (const factors of divergence === "l1" ? [undefined] : [undefined, { stay: factor(), join: factor() }]) {
        for (const lists of [
          { kind: "byCluster", width: 2, centers: draw(2 * k).fill(-1, 0, 6) },
          { kind: "byCluster", width: 13, centers: draw(13 * k) },
          { kind: "common", width: 4, centers: draw(4) },
          { kind: "shortlists", width: 9, renew: true },
          { kind: "shortlists", width: 9, renew: false },
        ]) {
          const start = draw(ROWS);
          await partition.assign(centers, start, { lists, factors });
          const labels = await partition.labels();
          const misses = distances.flatMap((plain, row) => {
            const own = start[row];
            const slice = (all, index) => [...all.subarray(index * lists.width, (index + 1) * lists.width)];
            const list = {
              byCluster: () => (slice(lists.centers, own)[0] < 0 ? [own] : slice(lists.centers, own)),
              common: () => [own, ...lists.centers],
              shortlists: () => slice(shortlists, row),
            }[lists.kind]();
            const values = plain.map((value, j) => value * (factors?.[j === own ? "stay" : "join"][j] ?? 1));
            const isRight = list.includes(labels[row]) && agrees(row, values, labels[row], byValue(values, list)[0]);
            return isRight ? [] : [{ kind, lists: lists.kind, factors: !!factors, row }];
          });
          expect(misses).toEqual([]);
          expect([...partition.totals.sizes]).toEqual(
            Array.from({ length: k }, (_, center) => labels.filter((label) => label === center).length),
          );
        }
      }
    }),
  );
});
