import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { afterEach, describe, expect, test, vi } from "vitest";
import { findAdapter, plainlyNoGpu } from "../../../src/engine/gpu/adapter.js";
import { acquireGpu } from "../../../src/engine/gpu/device.js";
import { hasGpu, newDevice } from "../../support/gpu.js";

const ACQUIRE = 'import { acquireGpu } from "./src/engine/gpu/device.js";';

function runNode(...args) {
  return spawnSync(process.execPath, args, { encoding: "utf8", timeout: 60_000 });
}

function runScript(script) {
  return runNode("--expose-gc", "--import=tsx", "--input-type=module", "-e", ACQUIRE + script);
}

afterEach(() => {
  vi.unstubAllGlobals();
});

describe.skipIf(!hasGpu)("acquireGpu", () => {
  test("shares one device, and gets another when it is lost", async () => {
    const [first, same] = await Promise.all([acquireGpu({ allowSoftware: true }), acquireGpu({ allowSoftware: true })]);
    expect(same).toBe(first);
    first.device.destroy();
    await first.device.lost;
    expect((await acquireGpu({ allowSoftware: true })).device).not.toBe(first.device);
    expect("GPUBufferUsage" in globalThis).toBe(false);
  });

  test("takes the caller's device, whatever its adapter", async () => {
    const device = await newDevice();
    expect((await acquireGpu({ device, allowSoftware: false })).device).toBe(device);
  });

  test.each([
    ["Deno", { vendor: "6880", device: "49374", description: "SwiftShader Device" }, "SwiftShader Device"],
    ["Chrome", { vendor: "nvidia", architecture: "ampere", device: "0x2484", description: "" }, "nvidia ampere"],
    ["Dawn", { vendor: "amd", device: "radeon-rx-6600-", description: "RADV: Mesa 24" }, "radeon-rx-6600"],
    ["a runtime that gives only numbers", { vendor: "4318", device: "9348" }, "(unnamed)"],
  ])("names the adapter as %s describes it", async (_, value, name) => {
    const device = Object.defineProperty(await newDevice(), "adapterInfo", { value });
    expect((await acquireGpu({ device, allowSoftware: true })).adapterName).toBe(name);
  });

  test.skipIf(process.env.GKMEANS_TEST_ADAPTER === "system")("names a software adapter that it refuses", async () => {
    const gpu = await acquireGpu({ allowSoftware: true });
    expect(gpu.software).toBe(true);
    expect(gpu.adapterName.toLowerCase()).toContain(process.env.GKMEANS_TEST_ADAPTER);
    vi.stubGlobal("navigator", { gpu: {} });
    await expect(acquireGpu({ allowSoftware: false })).rejects.toMatchObject({
      code: "GPU_UNAVAILABLE",
      message: expect.stringContaining(gpu.adapterName),
    });
  });

  test("lets Node exit by itself, also after garbage collection", () => {
    const { status, stdout } = runScript(`
      import { openAccelerator } from "./src/engine/gpu/accelerator.js";
      import { rowsInMemory } from "./src/engine/gpu/reference.js";
      const rows = rowsInMemory(Float32Array.of(1, 2, 3, 4), 4);
      const table = { kernel: "product", count: 1, vectors: Float32Array.of(1, 1, 1, 1), margins: new Float32Array(4) };
      for (let round = 0; round < 2; round++) {
        const accelerator = await openAccelerator(await acquireGpu({ allowSoftware: true }), rows, {});
        gc();
        console.log(String(await accelerator.sums(table, Int32Array.of(0))));
        accelerator.close();
        gc();
      }`);
    expect({ status, stdout }).toEqual({ status: 0, stdout: "10\n10\n" });
  });
});

test("says so when a browser has no adapter", async () => {
  vi.stubGlobal("navigator", { gpu: { requestAdapter: async () => null } });
  await expect(findAdapter()).rejects.toThrow("WebGPU found no adapter");
});

test.runIf(plainlyNoGpu())("does not load Dawn to look for hardware that is plainly absent", () => {
  const { stdout, stderr } = runScript(`
    await acquireGpu({ allowSoftware: false }).catch((error) => console.log(error.code));
    console.log(process.report.getReport().sharedObjects.filter((path) => path.includes("dawn")).join());`);
  expect({ stdout, stderr }).toEqual({ stdout: "GPU_UNAVAILABLE\n\n", stderr: "" });
});

test("bundles for a browser without the webgpu package, and says so in Node when it is missing", () => {
  const folder = mkdtempSync(join(tmpdir(), "gkmeans-"));
  const outfile = join(folder, "bundle.mjs");
  const contents = `${ACQUIRE} acquireGpu({ allowSoftware: true }).catch((error) => console.log(error.message));`;
  const { warnings } = buildSync({
    stdin: { contents, resolveDir: "." },
    bundle: true,
    minify: true,
    format: "esm",
    outfile,
  });
  const { stdout } = runNode(outfile);
  rmSync(folder, { recursive: true });
  expect(warnings).toEqual([]);
  expect(stdout).toMatch(/not installed.*npm install webgpu/);
});
