import { describe, expect, it } from "vitest";
import { kmeans } from "../../src/index.js";
import { errorOf } from "../support/expect.js";

describe("weights", () => {
  const records = [
    { x: 0, w: 1 },
    { x: 4, w: 3 },
    { x: 100, w: 0 },
  ];

  it("come from weightCol or the run option, and a row of none still gets a label", async () => {
    for (const model of [
      await kmeans(records, 1, { weightCol: "w" }),
      await kmeans([0, 4, 100], 1, { weights: [1, 3, 0] }),
    ]) {
      expect([model.centers, Array.from(model.labels)]).toEqual([[[3]], [0, 0, 0]]);
      expect(model.summary).toMatchObject({ cost: 12, clusterSizes: [3], clusterWeights: [4] });
    }
  });

  it("count in cost where the data has them", async () => {
    const model = await kmeans(records, 1, { weightCol: "w" });
    expect([await model.cost([{ x: 5, w: 2 }]), await model.cost([{ x: 5 }])]).toEqual([8, 4]);
  });

  it.each([
    [{ weights: [1, -1, 1] }, /Row 1 has the weight -1/],
    [{ weights: [1] }, /1 values, but the data has 3 rows/],
    [{ weights: [0, 0, 0] }, /weight of 0/],
    [{ weightCol: "W" }, /Did you mean "w"/],
  ])("are checked: %j", async (options, message) => {
    expect((await errorOf(() => kmeans(records, 1, options))).message).toMatch(message);
  });
});

describe("missing values", () => {
  const records = [{ x: 1, w: 1 }, { x: null, w: 1 }, { w: 1 }, { x: Number.NaN, w: 1 }, { x: 9 }, { x: 3, w: 1 }];
  const options = { weightCol: "w", handleInvalid: "skip", distanceCol: "d" } as const;

  it("are an error by default", async () => {
    const error = await errorOf(() => kmeans(records, 1, { features: "x" }));
    expect(error).toMatchObject({ row: 1, column: 0, message: expect.stringMatching(/"x" is null.*"skip"/) });
  });

  it("are skipped and counted", async () => {
    const model = await kmeans(records, 1, options);
    expect([model.centers, Array.from(model.labels)]).toEqual([[[2]], [0, -1, -1, -1, -1, 0]]);
    expect(model.summary.warnings).toEqual(["Left out 4 of 6 rows for a missing value."]);
    expect(Array.from((await model.distances([[5], [null]])).data)).toEqual([9, Number.NaN]);
    expect((await errorOf(() => model.predict([null, Infinity]))).message).toMatch(/Row 1, column 0 is Infinity/);
  });

  it("get -1 and null from transform, which copies the records", async () => {
    const model = await kmeans(records, 1, options);
    const given = [{ x: 5, prediction: "old", name: "a" }, { x: null }];
    expect(await model.transform(given)).toEqual([
      { x: 5, prediction: 0, name: "a", d: 9 },
      { x: null, prediction: -1, d: null },
    ]);
    expect(given[0].prediction).toBe("old");
    expect(await model.transform([])).toEqual([]);
    expect((await errorOf(() => model.transform([[1]]))).message).toMatch(/call predict/);
  });
});

it("does not cluster the columns that transform added", async () => {
  const model = await kmeans([{ x: 1 }, { x: 2 }], 2, { distanceCol: "d" });
  expect((await kmeans(await model.transform([{ x: 1 }]), 1, { distanceCol: "d" })).columns).toEqual(["x"]);
});
