import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { BIN, SHOPS, workspace } from "./helpers.js";

const FILES = { "in.csv": SHOPS, "gap.csv": "x,y\n1,2\n0,3\n4,\n", "word.csv": "x\n1\n2\nsee note\n4\n" };

test.each([
  ["fit none.csv -k 2 --beta 2", 2, "--beta does not apply to --algorithm kmeans. It is for soft."],
  ["fit none.csv -k 2 -o no/out.csv", 1, "Cannot write no/out.csv: no such file or directory."],
  ["fit in.csv -k 2 --model ./in.csv", 2, "--model and the input are the same file"],
  [
    "fit gap.csv -k 2 --handle-invalid error",
    1,
    'Data row 3, column "y" is missing. Fill it in, or set --handle-invalid skip',
  ],
  ["fit gap.csv -k 2 -d itakura-saito", 1, "or fit with --smoothing 1e-10 or --input-transform epsilonShift"],
  ["fit word.csv -k 2", 1, `word.csv, line 4: "see note" in column "x" is not a number. Use --missing 'see note' if`],
  ["fit - -k 2", 1, "gkmeans: standard input: the file is empty."],
])("%s gets one line", async (line, status, message) => {
  const { call, list } = workspace(FILES);
  const result = await call(line);
  expect(result).toMatchObject({ status, stdout: "", stderr: expect.stringMatching(/^gkmeans: .*\n$/) });
  expect(result.stderr).toContain(message);
  expect(list()).toEqual(Object.keys(FILES).sort());
});

test("a bad row in a later batch is named by its place in the file, and the old output stays", async () => {
  const { call, read, list } = workspace({ "in.csv": `x\n${"5\n".repeat(66_000)}-1\n`, "out.csv": "old" });
  await call("fit - -k 1 -d itakuraSaito -m model.json", "x\n5\n7\n");
  expect((await call("predict in.csv -m model.json -o out.csv")).stderr).toContain('Data row 66001, column "x" is -1');
  expect(read("out.csv")).toBe("old");
  expect(list()).toEqual(["in.csv", "model.json", "out.csv"]);
});

test("a closed pipe ends it quietly, and the model is still saved", async () => {
  const { cwd, list } = workspace({ "in.csv": SHOPS });
  const child = spawn(process.execPath, [BIN, ..."fit in.csv -k 2 -q -o - -m model.json".split(" ")], { cwd });
  child.stdout.destroy();
  const [errors, [status]] = await Promise.all([child.stderr.toArray(), once(child, "close")]);
  expect({ status, errors }).toEqual({ status: 0, errors: [] });
  expect(list()).toEqual(["in.csv", "model.json"]);
});

test("Ctrl-C ends it quietly, and leaves no copy of standard input", async () => {
  const { cwd, env, list } = workspace();
  const child = spawn(process.execPath, [BIN, "fit", "-", "-k", "2"], { cwd, env });
  while (list().length === 0 && child.exitCode === null) await setTimeout(20);
  child.kill("SIGINT");
  const [errors, [, signal]] = await Promise.all([child.stderr.toArray(), once(child, "close")]);
  expect({ signal, errors }).toEqual({ signal: "SIGINT", errors: [] });
  expect(list()).toEqual([]);
});
