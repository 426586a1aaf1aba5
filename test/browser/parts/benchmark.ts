import { expect, test } from "vitest";
import type { Open } from "../demo-page.js";

export function testBenchmark(open: Open, backend: string) {
  test("the benchmark times each backend, finds the results identical and copies a report", async () => {
    const part = await open("benchmark");
    const adapter = await part.text('[data-figure="WebGPU adapter"]');
    expect(adapter === "None").toBe(backend === "cpu");
    await part.set({ size: "quick" });
    await part.press("Run");
    await part.done();

    expect(await part.find(".verdict").allInnerTexts()).toEqual(Array(4).fill("✓ Identical results"));
    expect(await part.find(".lane[data-backend=cpu]").count()).toBe(8);
    expect(await part.find(".lane[data-backend=webgpu]").count()).toBe(backend === "webgpu" ? 4 : 0);
    for (const time of await part.find(".lane > b").allInnerTexts()) expect(Number.parseFloat(time)).toBeGreaterThan(0);
    expect(await part.text("#workloads")).not.toContain("Workers could not start");

    await part.press("Copy the report");
    const report = await part.page.evaluate(() => navigator.clipboard.readText());
    expect(report).toContain(`Adapter: ${backend === "webgpu" ? adapter : "none"}`);
    expect(report.match(/Results identical/g)).toHaveLength(4);
    expect(report).toContain("Codebook: 8,000 × 32, k = 1,024, Squared Euclidean, default options");
    expect(report.includes("MiB on the device")).toBe(backend === "webgpu");
  });
}
