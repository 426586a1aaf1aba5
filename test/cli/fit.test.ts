import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ALGORITHM_NAMES } from "../../src/cli/algorithms.js";
import { byFirst, lastCells, SHOPS, VEGA, workspace } from "./helpers.js";

const MEANS = [
  [2, 20],
  [102, 50],
];

test("prints sizes and centres in original units, and says what it left out", () => {
  const { status, stdout, stderr } = workspace().run("fit - -k 2 --standardize", SHOPS);
  expect(status).toBe(0);
  expect(stdout).toMatch(/cluster +size +x +y\n/);
  expect(stdout).toMatch(/\d +3 +2 +20\n/);
  expect(stdout).toMatch(/\d +3 +102 +50\n/);
  expect(stdout).toMatch(/cost .*\n.*\nbackend +cpu.*\ntime /);
  expect(stderr).toBe('gkmeans: note: Left out "id" (an id), "name" (text). Choose the columns with --columns.\n');
});

test.each(ALGORITHM_NAMES)("%s finds the two groups", async (algorithm) => {
  const size = { xmeans: "--max-k 2", dpmeans: "--lambda 1000" }[algorithm] ?? "-k 2";
  const result = await workspace({ "in.csv": SHOPS }).callJson(`fit in.csv ${size} --algorithm ${algorithm} --quiet`);
  expect(result).toMatchObject({ columns: ["x", "y"], clusterSizes: [3, 3] });
  expect(byFirst(result.centers)).toEqual(MEANS.map((center) => center.map((value) => expect.closeTo(value, 6))));
  expect(result.cost).toBeCloseTo(algorithm === "medoids" ? 4 * Math.sqrt(101) : 404, 6);
});

test("skips the penguins that lack measurements, and writes every row", () => {
  const { json, read } = workspace();
  const path = join(VEGA, "penguins.json");
  const result = json(["fit", path, "-k", "3", "-o", "out.json"]);
  const given: Record<string, number | null>[] = JSON.parse(readFileSync(path, "utf8"));
  const written: Record<string, number>[] = JSON.parse(read("out.json"));
  expect(written.map(({ prediction: _, ...rest }) => rest)).toEqual(given);
  expect(written.map((row) => row.prediction < 0)).toEqual(given.map((row) => row["Body Mass (g)"] === null));
  const masses = written.filter((row) => row.prediction === 0).map((row) => row["Body Mass (g)"]);
  expect(result.centers[0][3]).toBeCloseTo(masses.reduce((a, b) => a + b) / masses.length, 6);
});

test("replaces its input with the same spellings, and keeps an earlier prediction", async () => {
  const { call, read, list } = workspace({
    "in.csv": "zip;x;prediction\n007;1,50;5\n008;n/a;5\n;;\n009;1.234,5;6\n",
    "start.csv": "x\n1000\n0\n",
  });
  const { stderr } = await call("fit in.csv --initial-centers start.csv --keep-empty-rows -o in.csv");
  expect(read("in.csv")).toBe("zip;x;prediction;prediction_2\n007;1,50;5;1\n008;n/a;5;-1\n;;;-1\n009;1.234,5;6;0\n");
  expect(stderr).toContain('"prediction" (an earlier result)');
  expect(list()).toEqual(["in.csv", "start.csv"]);
});

test("writes a balanced fit's own labels, with the distances from those centres", async () => {
  const { stdout } = await workspace().call(
    "fit - -k 2 -a BalancedKMeans --distance-col d -o -",
    "x\n1\n2\n3\n4\n5\n60\n",
  );
  const distances = lastCells(stdout).slice(1).map(Number);
  expect(distances).toEqual([1, 0, 1, 19 ** 2, 18 ** 2, 37 ** 2].map((value) => expect.closeTo(value, 1)));
});

test("a file past the size for reading whole is streamed, and keeps its rows in step", async () => {
  const values = Array.from({ length: 70_000 }, (_, row) => (row % 7 === 0 ? "100.0" : "1.50"));
  const { callJson, read } = workspace({ "in.csv": `x\n${values.join("\n")}\n`, "start.csv": "x\n0\n90\n" });
  const result = await callJson("fit in.csv --initial-centers start.csv --max-bytes 550000 -o out.csv");
  expect(result).toMatchObject({ centers: [[1.5], [100]], clusterSizes: [60_000, 10_000] });
  expect(read("out.csv")).toBe(`x,prediction\n${values.map((x) => `${x},${x === "1.50" ? 0 : 1}\n`).join("")}`);
});

test("a stream forgets by the batch, and weights count", async () => {
  const { callJson } = workspace({ "in.csv": "x,w\n50,1\n70,1\n0,1\n8,3\n" });
  expect(
    (await callJson("fit in.csv -k 1 -a streaming --batch-size 2 --decay-factor 0 --weight-col w")).centers,
  ).toEqual([[6]]);
});

test("text from the file stays text in the report and the plot", async () => {
  const { call, read } = workspace({ "in.csv": "<script>&\x1b[2J,y\n1.5,2\n2.5,3\n90,4\n" });
  expect((await call("fit in.csv -k 2 --plot out.svg")).stdout).toContain("<script>&\\u001b[2J");
  expect(read("out.svg")).toContain("&#60;script&#62;&#38;\\u001b[2J");
  expect(read("out.svg").match(/<circle/g)).toHaveLength(3 + 2);
});

test("streams only the columns it needs, and warns of one that may hold dates", async () => {
  const { call } = workspace({ "in.csv": "name,entry\na,45300\nb,45310\n" });
  const { stdout, stderr } = await call("fit in.csv -k 1 --stream --json");
  expect(JSON.parse(stdout).centers).toEqual([[45305]]);
  expect(stderr).toContain(`Column "entry" may hold a spreadsheet's dates`);
});

test("counts a trimmed fit's outliers apart from the rows with a missing value", async () => {
  const input = "x,y\n1,1\n2,1\n3,1\n,1\n11,1\n12,1\n13,1\n99,1\n";
  const { stdout, stderr } = await workspace().call("fit - -k 2 -a trimmed --outlier-fraction 0.15 --json", input);
  expect(JSON.parse(stdout)).toMatchObject({ clusterSizes: [3, 3], outliers: 1, skippedRows: 1, threshold: 1 });
  expect(stderr).toContain("Left out 1 of 8 rows");
});
