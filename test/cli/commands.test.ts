import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { FULL } from "../support/grid.js";
import { lastCells, SHOPS, workspace } from "./helpers.js";

test("predict matches columns by name, and a Spark folder by position", async () => {
  const { call, read } = workspace({ "in.csv": SHOPS, "start.csv": "y,x\n0,0\n0,100\n" });
  await call("fit in.csv --initial-centers start.csv --model model.json");
  const rows = "y,note,x\n50,=1+1,100\n20,,5\n";
  expect((await call("predict - --model model.json --distance-col d", rows)).stdout).toBe(
    "y,note,x,prediction,d\n50,'=1+1,100,1,4.0\n20,,5,0,9.0\n",
  );

  await call("convert model.json spark");
  expect(lastCells((await call("predict - --model spark --columns x,y", rows)).stdout)).toEqual([
    "prediction",
    "1",
    "0",
  ]);
  await call("convert spark back.json");
  expect(JSON.parse(read("back.json")).centers.flat()).toEqual([2, 20, 102, 50]);
});

test("elbow scores each k and draws the curve", async () => {
  const { callJson, read } = workspace({ "in.csv": "x\n0\n2\n1\n3\n20\n21\n22\n23\n50\n51\n52\n53\n" });
  const { scores, suggestedK } = await callJson("elbow in.csv --min-k 2 --max-k 4 --plot elbow.svg");
  expect(scores.map(({ cost }: { cost: number }) => cost)).toEqual([815, 15, 11]);
  expect(suggestedK).toBe(3);
  expect(read("elbow.svg")).toContain("suggested: k = 3");
});

test("info names the adapter, and says why it is used or not", () => {
  const { adapter, backend, reason } = workspace().json("info");
  expect(adapter).toMatch(/\w/);
  expect(reason).toMatch(backend === "cpu" ? /--backend/ : /hardware/);
});

test.runIf(FULL)(
  "info --benchmark times both backends on few centres and on many, and compares the models",
  () => {
    const job = { cpuSeconds: expect.any(Number), gpuSeconds: expect.any(Number), identical: true };
    expect(workspace().json("info --benchmark").benchmark).toMatchObject([
      { k: 32, ...job },
      { k: 2048, ...job },
    ]);
  },
  300_000,
);

test("prints its version and help", () => {
  const { run } = workspace();
  const { version } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8"));
  expect(run("--version").stdout).toBe(`${version}\n`);
  expect(run("fit --help").stdout).toMatch(/--beta N [^(]*\(for\s+soft\)/);
});
