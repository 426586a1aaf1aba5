// One file, so that the site is built once and each browser starts once.
import { describe } from "vitest";
import { useBrowser, useSite } from "./demo-page.js";
import { testBenchmark } from "./parts/benchmark.js";
import { testCompare, testDragging } from "./parts/compare.js";
import { testData, testFiles } from "./parts/data.js";
import { testExplorer } from "./parts/explorer.js";
import { testImage } from "./parts/image.js";
import { testPage } from "./parts/page.js";
import { testPlayground, testPlaygroundControls } from "./parts/playground.js";

const site = useSite();

describe.each([
  ["with WebGPU", "webgpu"],
  ["without WebGPU", "cpu"],
])("the demo %s", (_, backend) => {
  const open = useBrowser(site, backend === "webgpu");
  testCompare(open, backend);
  testPlayground(open, backend);
  testImage(open, backend);
  testData(open, backend);
  testBenchmark(open, backend);
  if (backend === "webgpu") return;
  testPlaygroundControls(open);
  testDragging(open);
  testFiles(open);
  testExplorer(open);
  testPage(open);
});
