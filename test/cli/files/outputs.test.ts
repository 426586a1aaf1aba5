import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { writeOutputs } from "../../../src/cli/files/outputs.js";
import { removeScratch } from "../../../src/cli/files/scratch.js";
import { workspace } from "../helpers.js";

test("when the last output fails, no earlier one appears or changes", async () => {
  const { cwd, list, read } = workspace({ old: "before" });
  const writing = writeOutputs([
    [join(cwd, "old"), (path) => writeFile(path, "after")],
    [join(cwd, "new"), (path) => writeFile(path, "after")],
    [join(cwd, "bad"), (path) => writeFile(path, "half").then(() => Promise.reject(new Error("stopped")))],
  ]);
  await expect(writing).rejects.toThrow("stopped");
  removeScratch();
  expect(list()).toEqual(["old"]);
  expect(read("old")).toBe("before");
});
