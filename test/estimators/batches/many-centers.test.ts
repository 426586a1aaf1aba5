import { describe, expect, it } from "vitest";
import { CoresetKMeans, kmeans } from "../../../src/index.js";
import { generator } from "../../support/datasets.js";
import { FULL } from "../../support/grid.js";

const [ROWS, COLS, K] = [80_000, 24, 256];
const FAR_ROWS = [7, 41_000, 79_999];

/** Even noise of width 1 around each of `clusters` means, and a few rows that are far from all others. */
function rowsAround(clusters: number, spread: number) {
  const { uniform } = generator(3);
  const means = Array.from({ length: clusters * COLS }, () => spread * uniform());
  const data = new Float32Array(ROWS * COLS).map((_, at) => means[at % means.length] + uniform());
  for (const [col, row] of FAR_ROWS.entries()) data[row * COLS + col] = 1e4;
  return { data, cols: COLS };
}

describe("with many centres", () => {
  const separate = rowsAround(K - FAR_ROWS.length, 10);

  it.each([
    ["a batch source", () => kmeans(() => [separate], K)],
    ["a coreset", () => new CoresetKMeans({ k: K }).fit(separate)],
  ])("%s starts from the split tree, and finds every cluster and far row", async (_, fit) => {
    const { summary, labels } = await fit();
    expect(summary.method).toBe("splitTree");
    // The variance of the noise is 1/12.
    expect(summary.cost).toBeLessThan((1.01 * ROWS * COLS) / 12);
    expect(FAR_ROWS.map((row) => summary.clusterSizes[labels[row]])).toEqual([1, 1, 1]);
  });

  it.runIf(FULL)("passes stop by the effort, unless tol is given", async () => {
    const noise = rowsAround(1, 0);
    const gains = async (options) => {
      const { costHistory } = (await kmeans(() => [noise], K, options)).summary;
      return costHistory.slice(1).map((cost, at) => costHistory[at] / cost - 1);
    };
    expect((await gains({ effort: "fast" })).length).toBeLessThan(2);
    for (const [options, least] of [
      [{}, 5e-4],
      [{ effort: "fast", tol: 1e-3 }, 1e-3],
    ] as const) {
      const found = await gains(options);
      expect(found.findIndex((gain) => gain <= least)).toBe(found.length - 1);
    }
  });
});
