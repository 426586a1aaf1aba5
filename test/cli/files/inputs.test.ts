import { mkdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { fixture } from "../../io/helpers.js";
import { byFirst, lastCells, workspace } from "../helpers.js";

test.each([
  ['{"meta":{"source":"survey"},"rows":[{"a":1},{"a":9}]}', "json", 'its member "meta"'],
  ['[{"a":1,"b":2},{"a":9,"b":"n/a"}]', "json", "the spelling of some values"],
  ["Sales\n\na,b\n1,2\n9,8\n", "csv", "the lines above its table"],
  ["a,b\n1,2\n# checked\n9,8\n", "csv", "its comments"],
])("does not write over %j", async (content, extension, loss) => {
  const name = `in.${extension}`;
  const { call, read, list } = workspace({ [name]: content });
  expect(await call(`fit ${name} -k 1 -o ./${name}`)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(loss),
  });
  expect([list(), read(name)]).toEqual([[name], content]);
});

test("writes over an input of which nothing is lost, and reads that back", async () => {
  const { call, read } = workspace({ "in.csv": "team,+/-\n=a,1.50\nb,$9\n" });
  await call("fit in.csv -k 1 -o in.csv -m model.json");
  expect(read("in.csv")).toBe("team,'+/-,prediction\n'=a,1.50,0\nb,$9,0\n");
  expect((await call("predict in.csv -m model.json")).stdout).toBe(
    "team,'+/-,prediction,prediction_2\n'=a,1.50,0,0\nb,$9,0,0\n",
  );
});

test("takes several files or a folder, and keeps its output out of them", async () => {
  const { call, cwd } = workspace({ "a.csv": "x\n1.0\n", "b.csv": "x\n3.50\n" });
  expect((await call("fit b.csv a.csv -k 1 -o -")).stdout).toBe("x,prediction\n3.50,0\n1.0,0\n");
  expect((await call("fit a.csv b.csv -k 1 -o b.csv")).stderr).toContain("one of the inputs");
  mkdirSync(join(cwd, "parts"));
  for (const name of ["a.csv", "b.csv"]) renameSync(join(cwd, name), join(cwd, "parts", name));
  expect(JSON.parse((await call("fit parts -k 1 --stream --json")).stdout).centers).toEqual([[2.25]]);
  expect((await call("fit parts -k 1 -o parts/c.csv")).stderr).toContain("inside the input folder");
});

test("fits and draws libsvm, and labels a file that lacks its last column", async () => {
  const { call, callJson, read } = workspace({ train: "0 1:1\n9 2:8 3:2\n9 1:3\n0 2:6\n", test: "0 2:7\n0 1:2\n" });
  const { centers } = await callJson("fit train -k 2 -m model.json --plot out.svg");
  expect(byFirst(centers)).toEqual([
    [0, 7, 1],
    [2, 0, 0],
  ]);
  expect(read("out.svg")).not.toContain("NaN");
  const labels = lastCells((await call("predict test -m model.json")).stdout).slice(1);
  expect(labels.map((label) => centers[label][0])).toEqual([0, 2]);
});

test("leaves out what --exclude names, whatever it holds, and still writes it", async () => {
  const { call } = workspace({ "in.csv": "lot,x,y\n501,1,5\nC502,2,5\n503,3,5\n" });
  expect((await call("fit in.csv -k 1")).stderr).toContain("Use --exclude lot");
  const { stdout, stderr } = await call("fit in.csv -k 1 -x lot,y -o -");
  expect(stdout).toContain("C502,2,5,0");
  expect(stderr).toContain("3 rows of 1 column");
  expect((await call("fit in.csv -k 1 -x lots")).stderr).toContain('no column "lots"');
});

test("spells the options in a note as flags", async () => {
  const { call, callJson } = workspace({ "in.xlsx": fixture("shops.xlsx") });
  expect((await call("fit in.xlsx -k 1")).stderr).toContain("Choose another with --sheet.");
  expect((await callJson("fit in.xlsx -k 1 --sheet 2023")).centers).toEqual([[2.25, 3.25]]);
});
