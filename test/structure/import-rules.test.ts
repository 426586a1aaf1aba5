import { expect, test } from "vitest";
import { importFaults } from "../../scripts/import-rules.js";

test("imports may go down the layers, and within a folder", () => {
  const sources = {
    "src/cli/main.ts": 'import { a } from "../index.js";',
    "src/index.ts": 'export { a } from "./estimators/index.js";',
    "src/estimators/index.ts": 'import { a } from "./a/index.js";',
    "src/estimators/a/index.ts": 'import { b } from "./b.js"; import type { C } from "../../core/c.js";',
  };
  expect(importFaults(sources)).toEqual([]);
});

test.each([
  ["src/fitting/a.ts", 'import type { B } from "../model/b.js";', "not in a lower layer"],
  ["src/core/a.ts", 'await import("../io/b.js");', "not in a lower layer"],
  ["src/io/a.ts", 'export { b } from "../metrics/b.js";', "not in a lower layer"],
  ["src/estimators/a/a.ts", 'import { b } from "../b/b.js";', "outside its own estimator"],
  ["src/estimators/a/a.ts", 'import { b } from "../load-model.js";', "outside its own estimator"],
  ["src/cli/a.ts", 'import "../../demo/b.js";', "outside the library"],
  ["src/cli/a.ts", 'import { b } from "../utils/b.js";', "no place among the layers"],
])("%s may not say %s", (path, source, reason) => {
  expect(importFaults({ [path]: source })).toEqual([expect.stringContaining(reason)]);
});

test("a circle is a fault, even if it is closed by a type", () => {
  const sources = {
    "demo/a.ts": 'import { b } from "./b.js";',
    "demo/b.ts": 'import { c } from "./c";',
    "demo/c.ts": 'import type { B } from "./b.js";',
  };
  expect(importFaults(sources)).toEqual(["A circle of imports: demo/b.ts -> demo/c.ts -> demo/b.ts."]);
});
