import fc from "fast-check";
import { expect, test } from "vitest";
import { MAX_GPU_COLS, planCenters, planRows } from "../../../src/engine/gpu/plan.js";

const LIMITS = { maxBufferSize: 2 ** 28, maxStorageBufferBindingSize: 2 ** 27 };

function plan(count, stride, k, options = {}) {
  const rows = planRows(count, stride, LIMITS, options);
  return { ...rows, ...planCenters(k, rows, options) };
}

test("every plan covers the work within the limits", () => {
  const sizes = fc.record({
    count: fc.integer({ min: 1, max: 1e8 }),
    depth: fc.oneof(fc.integer({ min: 1, max: 300 }), fc.integer({ min: 1, max: MAX_GPU_COLS / 4 })),
    k: fc.integer({ min: 1, max: 1e6 }),
    spareBytes: fc.oneof(fc.integer({ min: 32, max: 1e4 }), fc.constant(Infinity)),
    chunkSize: fc.option(fc.integer({ min: 1, max: 1e6 }), { nil: undefined }),
  });
  const withinLimits = fc.property(sizes, ({ count, depth, k, spareBytes, chunkSize }) => {
    const maxBufferBytes = depth * 16 + spareBytes;
    const made = plan(count, depth * 4, k, { maxBufferBytes, chunkSize });
    expect(Math.max(made.tileRows, made.chunkCenters) * depth * 16).toBeLessThanOrEqual(
      Math.min(maxBufferBytes, 2 ** 27),
    );
    expect(made.tileRows % made.interleave).toBe(0);
    expect(made.tileRows * made.rowTiles).toBeGreaterThanOrEqual(count);
    expect(made.chunkCenters * made.centerChunks).toBeGreaterThanOrEqual(k);
    expect(made.chunkCenters).toBeLessThanOrEqual(chunkSize ?? k);
    expect((Math.ceil(made.chunkCenters / 8) + 1) * (depth + 2) + 100).toBeLessThan(65_535);
  });
  fc.assert(withinLimits, { seed: 1, numRuns: 2000 });
});

test("an ordinary job is broadcast, unless it asks for chunks", () => {
  expect(plan(60_000, 784, 100)).toMatchObject({ strategy: "broadcast", interleave: 64, rowTiles: 2, centerChunks: 1 });
  expect(plan(100, 4, 5, { assignmentStrategy: "chunked" }).strategy).toBe("chunked");
});

test.each([
  [{ maxBufferBytes: 255 }, 2, /at least 256/],
  [{ assignmentStrategy: "broadcast", maxBufferBytes: 4096 }, 17, /maxBufferBytes\) holds 16\. Use "auto"/],
  [{ assignmentStrategy: "broadcast", chunkSize: 2 }, 3, /chunkSize is 2/],
  [{ assignmentStrategy: "broadcast" }, 70_000, /one GPU pass/],
])("%o is refused with the fix", (options, k, message) => {
  expect(() => plan(10, 64, k, options)).toThrow(
    expect.objectContaining({ code: "INVALID_OPTION", message: expect.stringMatching(message) }),
  );
});

test("rows that are too wide are refused", () => {
  expect(() => plan(1, MAX_GPU_COLS + 4, 1)).toThrow(expect.objectContaining({ code: "LIMIT_EXCEEDED" }));
});
