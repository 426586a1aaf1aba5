// Bun runs JavaScriptCore, whose Math.log, Math.exp and ** round differently from V8's.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ordinaryRows } from "../support/datasets.js";
import { ESTIMATORS, estimator } from "../support/estimators.js";
import { DIVERGENCES } from "../support/reference.js";
import { pack, project, run } from "./install.js";

const app = project(pack(), "bun", "--omit=dev");

// The rows are made here, since making them takes logarithms too.
const data = Object.fromEntries(DIVERGENCES.map((divergence) => [divergence, ordinaryRows(divergence, 300, 24, 4)]));
const jobs = DIVERGENCES.flatMap((divergence) =>
  ESTIMATORS.map((name) => [name, estimator(name, 4, { divergence }).options]),
);
jobs.push(
  ["GeneralizedKMeans", { k: 100, divergence: "itakuraSaito" }],
  ["GeneralizedKMeans", { k: 4, divergence: "generalizedI", inputTransform: "log1p" }],
  ["SoftKMeans", { k: 4, divergence: "kl" }],
  ["StreamingKMeans", { k: 4, divergence: "kl", halfLife: 3 }],
);

writeFileSync(
  join(app, "fit.js"),
  `import { writeFileSync } from "node:fs";
  import * as library from "generalized-kmeans";
  const data = ${JSON.stringify(data)};
  const results = [];
  for (const [name, options] of ${JSON.stringify(jobs)}) {
    const rows = data[options.divergence];
    const model = await new library[name](options).fit(rows, { backend: "cpu", threads: 1 + (results.length % 2) });
    const { summary: { plan, ...summary }, ...saved } = model.toJSON();
    const memberships = Array.from((await model.predictSoft?.(rows))?.data ?? []);
    const labels = [model.labels.join(), model.predictSync(rows).join()];
    results.push({ saved, summary, labels, memberships, original: model.originalCenters(), cost: await model.cost(rows) });
  }
  const native = data.itakuraSaito.flat().map((value) => [Math.log(value), Math.exp(value), value ** 0.3]).join();
  writeFileSync(process.argv[2], JSON.stringify({ results, native }));`,
);

function fitWith(...command) {
  run(app, ...command, "fit.js", "results.json");
  return JSON.parse(readFileSync(join(app, "results.json"), "utf8"));
}

test("every estimator gives the same bits in Node and Bun, under every divergence", () => {
  const [node, bun] = [fitWith(process.execPath), fitWith("npx", "bun")];
  expect(bun.native === node.native, "the engines' own functions agree, so this proves nothing").toBe(false);
  expect(node.results).toHaveLength(jobs.length);
  expect(bun.results).toEqual(node.results);
});
