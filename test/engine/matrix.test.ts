// The tiled matrix and its reductions, against the plain formulas.
import { describe, expect, test } from "vitest";
import { range, toArrays } from "../../src/core/matrix.js";
import { forEachRunSum, swapChanges } from "../../src/engine/reductions.js";
import { pointsAt } from "../../src/fitting/samples.js";
import { generator, HARD_KINDS, hardRows, ordinaryRows, toCsr, toSingle } from "../support/datasets.js";
import { expectClose } from "../support/expect.js";
import { backends } from "../support/gpu.js";
import { sampleOnGpu } from "../support/grid.js";
import { rounding, withRows } from "../support/loaded-rows.js";
import { DIVERGENCES, referenceDistance } from "../support/reference.js";

describe.each(backends)("on %s", (backend) => {
  test.each(sampleOnGpu(backend, DIVERGENCES))(
    "%s keeps to the stated tolerance on hard data, in every storage",
    async (divergence) => {
      for (const [index, kind] of Object.keys(HARD_KINDS).entries()) {
        const cols = [2, 3, 17, 70][index % 4];
        const { data, smoothing } = hardRows(divergence, kind, 45, cols, index);
        const distance = referenceDistance(divergence, smoothing);
        const single = data.map((row) => row.map(Math.fround));
        for (const [form, rows] of [
          [data, data],
          [toSingle(data), single],
          [toCsr(data), data],
        ]) {
          const { centers, values } = await withRows(form, { divergence, smoothing }, { backend }, async (loaded) => {
            const centers = pointsAt(loaded, range(0, 9 + index));
            return { centers: toArrays(centers), values: await loaded.distances(centers) };
          });
          const misses = rows.flatMap((x, row) =>
            centers.flatMap((c, center) => {
              const [found, wanted] = [values[row * centers.length + center], distance(x, c)];
              const allowed = (cols + 12) * 2 ** -17 * wanted + rounding(divergence, x, c);
              return found >= 0 && Math.abs(found - wanted) <= allowed ? [] : [{ kind, row, center, found, wanted }];
            }),
          );
          expect(misses).toEqual([]);
        }
      }
    },
  );

  test("a subset spans tiles, threads and centre chunks", async () => {
    const rows = ordinaryRows("kl", 4500, 2, 5);
    const positions = range(0, 4500).filter((row) => row % 9 !== 0);
    const run = { backend, threads: 3, assignmentStrategy: "chunked", chunkSize: 300 };
    const values = await withRows(rows, { divergence: "kl" }, run, (loaded) =>
      loaded.subset(positions).distances(pointsAt(loaded, range(0, 1001))),
    );
    const distance = referenceDistance("kl");
    const probes = Array.from(range(0, 4000), (index) => [index, (index * 37) % 1001]);
    const wanted = probes.map(([index, center]) => distance(rows[positions[index]], rows[center]));
    expectClose(
      probes.map(([index, center]) => values[index * 1001 + center]),
      wanted,
      14 * 2 ** -17,
      1e-10,
    );
  });

  test("sums over runs of odd and even length", async () => {
    const rows = ordinaryRows("squaredEuclidean", 300, 5, 3);
    const weights = Float64Array.from(range(1, 12));
    const ends = Int32Array.of(1, 4, 8, 11);
    const found = new Float64Array(300 * 4);
    await withRows(rows, {}, { backend, threads: 2 }, (loaded) => {
      const runs = { centers: pointsAt(loaded, range(0, 11)), weights, ends };
      return forEachRunSum(loaded, runs, { root: true, direct: false }, (sums, start) => found.set(sums, start * 4));
    });
    const term = (x, center) => weights[center] * Math.sqrt(referenceDistance("squaredEuclidean")(x, rows[center]));
    const runSum = (x, run) => range(ends[run - 1] ?? 0, ends[run]).reduce((total, at) => total + term(x, at), 0);
    expectClose(
      found,
      rows.map((x) => [0, 1, 2, 3].map((run) => runSum(x, run))),
      1e-5,
    );
  });

  test("the change from each swap is that of the cost, whatever the threads", async () => {
    const rows = ordinaryRows("itakuraSaito", 600, 4, 1);
    const weights = Float64Array.from(rows, generator(2).uniform);
    const distance = referenceDistance("itakuraSaito");
    const medoids = [100, 200, 300];
    const lines = rows.map((x) => medoids.map((medoid) => distance(x, rows[medoid])));
    const service = {
      labels: Int32Array.from(lines, (line) => line.indexOf(Math.min(...line))),
      distances: Float64Array.from(lines, (line) => Math.min(...line)),
      secondDistances: Float64Array.from(lines, (line) => [...line].sort((a, b) => a - b)[1]),
      weights,
    };
    const changesOn = (threads) =>
      withRows(rows, { divergence: "itakuraSaito" }, { backend, threads }, (loaded) =>
        swapChanges(loaded, pointsAt(loaded, range(0, 7)), 3, service, false),
      );
    const cost = (set) =>
      rows.reduce((total, x, row) => total + weights[row] * Math.min(...set.map((at) => distance(x, rows[at]))), 0);
    const wanted = medoids.map((leaving) =>
      Array.from(range(0, 7), (candidate) => cost(medoids.map((at) => (at === leaving ? candidate : at)))),
    );
    const changes = await changesOn(1);
    expectClose(
      changes.data.map((change) => change + cost(medoids)),
      wanted,
      1e-5,
    );
    expect(await changesOn(3)).toEqual(changes);
  });
});
