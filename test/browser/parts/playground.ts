import { expect, test } from "vitest";
import type { DemoPart, Open } from "../demo-page.js";

/** The means and deviations that make the "Blobs" data set. */
// biome-ignore format: a table
const BLOBS = [[0.2, 0.78, 0.055], [0.5, 0.83, 0.045], [0.8, 0.72, 0.06], [0.46, 0.53, 0.062], [0.17, 0.35, 0.05], [0.44, 0.18, 0.052], [0.77, 0.3, 0.066]];
const COST_PER_POINT = BLOBS.reduce((total, [, , deviation]) => total + 2 * deviation ** 2, 0) / BLOBS.length;

/** Where the centres are drawn, from 0 to 1 rightward and upward. */
function centersOf(part: DemoPart) {
  return part.find("#plot .marker").evaluateAll((markers: SVGGElement[]) =>
    markers.map((marker) => {
      const { e, f } = marker.transform.baseVal[0].matrix;
      const extent = marker.ownerSVGElement?.viewBox.baseVal.width as number;
      return [e / extent, 1 - f / extent];
    }),
  );
}

async function expectCentersAt(part: DemoPart, places: number[][], tolerance: number) {
  const centers = await centersOf(part);
  expect(centers).toHaveLength(places.length);
  for (const [x, y] of places) {
    expect(Math.min(...centers.map((center) => Math.hypot(center[0] - x, center[1] - y)))).toBeLessThan(tolerance);
  }
}

/** The opening fit may have ended by now. Step makes sure that one is running, and Cancel follows in the same task. */
function cancel(part: DemoPart) {
  return part.find(":is(#step, #cancel)").evaluateAll((buttons: HTMLElement[]) => {
    for (const button of buttons) button.click();
  });
}

const gap = (a: number[], b: number[]) => Math.hypot(...a.map((value, channel) => value - b[channel]));

export function testPlayground(open: Open, backend: string) {
  test("the playground finds the blobs unprompted, and says how", async () => {
    const part = await open("playground?speed=20");
    await part.done();
    await expectCentersAt(part, BLOBS, 0.01);
    expect((await part.figure("Cost")) / (6000 * COST_PER_POINT)).toBeCloseTo(1, 1);
    expect(await part.find("#curve circle").count()).toBeGreaterThan(3);
    expect(new Set((await part.colorsAt("#plot canvas", BLOBS)).map(String)).size).toBe(7);
    expect(await part.backend()).toBe(backend);
    expect(await part.text(".ran")).toMatch(backend === "cpu" ? /too small to pay for a GPU/ : /WebGPU was requested/);
    expect(await part.text(".code")).toMatch(/new GeneralizedKMeans\(\{[^}]+k: 7,/);
    expect(part.requests.filter((url) => /\/data-/.test(url))).toEqual([]);
  });

  test("the other estimators find them too", async () => {
    const part = await open("playground?speed=20&count=1000&initMode=k-means%2B%2B");
    const others = [
      "XMeans",
      "MiniBatchKMeans",
      "KMedoids",
      "CoresetKMeans",
      "BalancedKMeans",
      "TrimmedKMeans",
      "DPMeans",
      "SoftKMeans",
    ];
    for (const estimator of others) {
      await part.set({ estimator });
      await part.done();
      await expectCentersAt(part, BLOBS, 0.035);
      expect(await part.backend()).toBe(backend);
      expect(await part.text(".code")).toContain(`new ${estimator}(`);
    }

    // Halfway between two soft centres, the colour is neither's.
    const [left, middle, right] = await part.colorsAt("#plot canvas", [BLOBS[0], [0.35, 0.805], BLOBS[1]]);
    expect(Math.min(gap(middle, left), gap(middle, right))).toBeGreaterThan(0.2 * gap(left, right));

    await part.set({ estimator: "BisectingKMeans", k: 4 });
    await part.done();
    expect(await part.find("#tree .marker").allTextContents()).toEqual(["0", "1", "2", "3"]);
    expect(await part.find("#tree path").count()).toBe(3);
  });

  test("a stream's centres follow the drift", async () => {
    const part = await open("playground?speed=3&dataSet=drift&initMode=k-means%2B%2B");
    await part
      .find("#phase")
      .filter({ hasText: /Batch [2-9]\d / })
      .waitFor();
    await part.press("Pause");
    await part.page.waitForTimeout(500);
    const time = await part.figure("Steps");
    const sources = [0, 1, 2, 3, 4].map((group) => {
      const angle = (2 * Math.PI * group) / 5 + time / 45;
      const radius = 0.28 + 0.09 * Math.sin(time / 11 + 2 * group);
      return [0.5 + radius * Math.cos(angle), 0.5 + radius * Math.sin(angle)];
    });
    await expectCentersAt(part, sources, 0.035);
    expect(await part.backend()).toBe(backend);
  });
}

export function testPlaygroundControls(open: Open) {
  test("a fit can be stepped, cancelled and replayed", async () => {
    const part = await open("playground?speed=3");
    await cancel(part);
    expect(await part.text("#phase")).toBe("Cancelled");
    for (const steps of [1, 2]) {
      await part.press("Step");
      await part.find("#phase").getByText(`Iteration ${steps}`).waitFor();
      await part.page.waitForTimeout(500);
      expect(await part.figure("Steps")).toBe(steps);
    }
    await part.press("Play");
    await part.done();
    expect(await part.text("#phase")).toBe("Converged");
  });

  test("points can be drawn with a pointer and with the keyboard", async () => {
    const part = await open("playground?speed=20");
    await part.set({ dataSet: "drawn" });
    const plot = part.find("#plot");
    const side = (await plot.boundingBox())?.width as number;
    await plot.click({ position: { x: 0.2 * side, y: 0.2 * side } });
    await plot.click({ position: { x: 0.8 * side, y: 0.3 * side } });
    for (let step = 0; step < 8; step++) await plot.press("ArrowDown");
    await plot.press("Space");
    await part.done();
    // biome-ignore format: a table
    await expectCentersAt(part, [[0.2, 0.8], [0.8, 0.7], [0.8, 0.3]], 0.02);
    await part.press("Clear");
    await part.done();
    expect(await centersOf(part)).toEqual([]);
  });

  test("a million points are fitted and drawn", async () => {
    const part = await open("playground?speed=20&count=1000000");
    await part.done();
    await expectCentersAt(part, BLOBS, 0.003);
    expect((await part.figure("Cost")) / (1e6 * COST_PER_POINT)).toBeCloseTo(1, 1);
  });

  test("errors appear in the page with their fix", async () => {
    const part = await open("playground?speed=20");
    await part.set({ count: "1000", estimator: "XMeans", minK: 30 });
    expect(await part.outcome()).toContain("minK");
    expect(await part.find(".code code").textContent()).toBe("");
    await part.set({ estimator: "GeneralizedKMeans", dataSet: "rates" });
    expect(await part.find("option[value=logistic]").isDisabled()).toBe(true);

    await part.page.selectOption("#backend", "webgpu");
    expect(await part.outcome()).toMatch(/no adapter/);
    await part.press("Use the CPU");
    await part.done();
    expect(await part.text(".ran")).toContain("The CPU was requested.");
  });
}
