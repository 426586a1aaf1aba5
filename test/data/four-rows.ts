// Four rows whose model is known by hand, for every form of data to hold.
import { expect } from "vitest";
import { kmeans } from "../../src/index.js";

export const ROWS = [
  [0, 1],
  [2, 1],
  [10, 0],
  [12, 4],
];
export const initialCenters = [ROWS[0], ROWS[3]];

export async function expectTheModel(data, options = {}) {
  const model = await kmeans(data, 2, { initialCenters, ...options });
  expect([model.centers, [...model.labels], model.summary.cost]).toEqual([
    [
      [1, 1],
      [11, 2],
    ],
    [0, 0, 1, 1],
    12,
  ]);
  expect([...(await model.predict(data))]).toEqual([0, 0, 1, 1]);
  if (typeof data !== "function") expect([...model.predictSync(data)]).toEqual([0, 0, 1, 1]);
  return model;
}
