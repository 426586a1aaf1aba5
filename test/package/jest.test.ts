// Jest runs code in a realm of its own, jsdom hides many of Node's globals, and fake timers never fire.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { pack, project, run } from "./install.js";

const app = project(pack(), "jest@30", "jest-environment-jsdom@30", "--omit=dev");

const CASES = `
  const rows = Array.from({ length: 60000 }, (_, row) => [(row % 2) * 100 + (row % 3), 1, 1, 1, 1]);
  describe.each(["real", "fake", "legacy"])("%s timers", (timers) => {
    beforeEach(() => (timers === "real" ? jest.useRealTimers() : jest.useFakeTimers({ legacyFakeTimers: timers === "legacy" })));
    test.each([1, 2])("%i threads", async (threads) => {
      const model = await kmeans(rows, 2, { threads, initialCenters: [rows[0], rows[1]] });
      expect([model.centers.map(([x]) => x), model.summary.plan.threads]).toEqual([[1, 101], threads]);
      const loaded = loadModel(JSON.stringify(model));
      expect([...loaded.predictSync(rows.slice(0, 2)), ...(await loaded.predict([rows[1]]))]).toEqual([0, 1, 1]);
      expect((await loaded.predict(rows, { threads })).join()).toBe(model.labels.join());
      expect((await new SoftKMeans({ k: 2 }).fit(rows, { threads })).summary.clusterSizes).toEqual([30000, 30000]);
      await expect(kmeans([[1], [NaN]], 1)).rejects.toMatchObject({ code: "INVALID_DATA", row: 1 });
    }, 60000);
  });`;
const NAMES = "{ kmeans, loadModel, SoftKMeans }";
writeFileSync(
  join(app, "fit.test.js"),
  `import { jest } from "@jest/globals"; import ${NAMES} from "generalized-kmeans"; ${CASES}`,
);

test.each(["jsdom", "node"])("a fit works under Jest in %s, with real and fake timers", (environment) => {
  const jest = ["--experimental-vm-modules", "node_modules/jest/bin/jest.js", "--json", `--env=${environment}`];
  expect(JSON.parse(run(app, process.execPath, ...jest))).toMatchObject({ numPassedTests: 6, success: true });
});
