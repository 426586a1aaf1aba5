import { describe, expect, test } from "vitest";
import { UNDECIDED } from "../../../src/engine/contract.js";
import { openAccelerator } from "../../../src/engine/gpu/accelerator.js";
import { acquireGpu } from "../../../src/engine/gpu/device.js";
import { HARDWARE_SHAPES, softwareShape } from "../../../src/engine/gpu/pipelines.js";
import { MAX_GPU_COLS } from "../../../src/engine/gpu/plan.js";
import { hasGpu } from "../../support/gpu.js";
import { FULL, sample } from "../../support/grid.js";
import { expectSums, expectVerdicts, makeRows, makeTable, screened, someRows } from "./reference.js";

async function open(rows, options = {}, shape = undefined) {
  return openAccelerator(
    await acquireGpu({ allowSoftware: true }),
    rows,
    options,
    shape && { shapes: [shape], throughput: 2e6 },
  );
}

async function expectContract(accelerator, rows, table, list) {
  await expectVerdicts(accelerator, rows, table, undefined, true);
  await expectVerdicts(accelerator, rows, table, list);
  expectSums(await accelerator.sums(table, list), rows, table, list);
}

describe.skipIf(!hasGpu)("the accelerator", () => {
  describe.each(sample([softwareShape(1), softwareShape(1e6), ...HARDWARE_SHAPES], 2))(
    "with $quads quads, $lanes lanes and $teams teams (staged: $staged)",
    (shape) => {
      test.each(["product", "absolute"] as const)("follows the contract for %s, whatever k comes", async (kernel) => {
        const rows = makeRows(1237, 13);
        const accelerator = await open(rows, {}, shape);
        for (const k of [7, 1, 75, 8, 2, 33]) {
          await expectContract(accelerator, rows, makeTable(k, 13, kernel, k), someRows(1237, 0.6, k));
        }
        expect(rows.rowsRead).toBe(1237);
        expect(accelerator.layout).toMatchObject({ strategy: "broadcast", rowTiles: 1, centerChunks: 1 });
        accelerator.close();
      });

      test("follows it when few rows have the centres split among workgroups", async () => {
        const rows = makeRows(40, 21);
        const accelerator = await open(rows, { chunkSize: 500 }, shape);
        await expectContract(accelerator, rows, makeTable(1100, 21), someRows(40, 0.5));
        accelerator.close();
      });

      test.each([
        [{ chunkSize: 1 }, 1, 43],
        [{ chunkSize: 3 }, 1, 15],
        [{ maxBufferBytes: 4096 }, 13, 2],
        [{ maxBufferBytes: 4096, chunkSize: 3 }, 13, 15],
      ])("follows it with %o", async (options, rowTiles, centerChunks) => {
        const rows = makeRows(301, 37);
        const accelerator = await open(rows, options, shape);
        await expectContract(accelerator, rows, makeTable(43, 37), someRows(301, 0.2));
        expect(accelerator.layout).toMatchObject({ strategy: "chunked", rowTiles, centerChunks });
        accelerator.close();
      });
    },
  );

  test.each(
    sample(
      [
        ["one row", 1, 1, 1, {}],
        ["one row in a buffer", 5, 12, 3, { maxBufferBytes: 48 }],
        ["8 rows of 4,097 columns", 8, 4097, 70, {}],
        ["the widest rows", 2, MAX_GPU_COLS, 9, {}],
        ["70,000 centres", 20, 3, 70_000, {}],
        ["the longest pass", 3, 4, 173_000, { assignmentStrategy: "broadcast" }],
      ],
      3,
    ),
  )("follows the contract for %s", async (_, count, cols, k, options) => {
    const rows = makeRows(count, cols);
    const accelerator = await open(rows, options);
    const table = makeTable(k, cols);
    // The last centre wins, so a loop that was cut short shows.
    table.margins[(k - 1) * 4] = -1e5;
    await expectContract(accelerator, rows, table, someRows(count, 1));
    await expectContract(accelerator, rows, makeTable(k, cols), someRows(count, 1));
    accelerator.close();
  });

  test.runIf(FULL)("takes 9 million rows of one column, which is more than one 128 MiB binding", async () => {
    const rows = makeRows(9e6, 1);
    const table = makeTable(3, 1);
    const accelerator = await open(rows);
    await expectVerdicts(accelerator, rows, table);
    const list = Int32Array.of(0, 2 ** 23 - 1, 2 ** 23, 9e6 - 1);
    await expectVerdicts(accelerator, rows, table, list, true);
    expect(accelerator.layout.rowTiles).toBe(2);
    expect(accelerator.layout.deviceBytes).toBeGreaterThan(9e6 * 16);
    accelerator.close();
  });

  test.each([{}, { chunkSize: 1 }])("leaves an exact tie undecided with %o", async (options) => {
    const rows = makeRows(50, 4);
    const accelerator = await open(rows, options);
    const table = {
      ...makeTable(2, 4),
      vectors: new Float32Array(8).fill(1),
      margins: new Float32Array(8),
      relative: 0,
    };
    expect(await screened(accelerator, rows, table, undefined, true)).toEqual({
      labels: new Int32Array(50).fill(UNDECIDED),
      gaps: new Float32Array(50),
      candidates: new Map(Array.from({ length: 50 }, (_, row) => [row, [0, 1]])),
    });
    accelerator.close();
  });

  test("answers an empty list", async () => {
    const rows = makeRows(5, 2);
    const accelerator = await open(rows);
    expect((await screened(accelerator, rows, makeTable(2, 2), new Int32Array())).labels).toEqual(new Int32Array());
    expect(await accelerator.sums(makeTable(2, 2), new Int32Array())).toEqual(new Float32Array());
    accelerator.close();
  });
});
