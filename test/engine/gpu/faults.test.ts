import { describe, expect, test } from "vitest";
import { openAccelerator } from "../../../src/engine/gpu/accelerator.js";
import { acquireGpu } from "../../../src/engine/gpu/device.js";
import { spreadOver } from "../../../src/engine/spot-check.js";
import { BisectingKMeans, kmeans } from "../../../src/index.js";
import { ordinaryRows } from "../../support/datasets.js";
import { outcomeOf } from "../../support/expect.js";
import { hasGpu, newDevice } from "../../support/gpu.js";
import { FULL, sample } from "../../support/grid.js";
import { editingShaders, replaced, skippingDispatches, spoilingReadbacks, wrap } from "./misbehaving.js";
import { expectVerdicts, makeRows, makeTable } from "./reference.js";

const rows = ordinaryRows("squaredEuclidean", 2500, 6, 9);
const fit = (run) => kmeans(rows, 24, { initMode: "random", localSearch: false, maxIter: 6, tol: 0, ...run });
const expected = await fit({ backend: "cpu" });

const isScreen = (code) => code.includes("struct Podium");
const isReport = (code) => code.includes("fn verdictOn");

/** In the rows of `where`, the screen hands in the runner-up's number for the winner's. */
function swappingWinners(where) {
  const right = "vec3u(p.winner[i], p.runnerUp[i], 0)";
  const wrong = `select(${right}, vec3u(p.runnerUp[i], p.winner[i], 0), ${where})`;
  return editingShaders((code) => (isScreen(code) ? replaced(code, right, wrong) : code));
}

/** True once it has been asked `times` times. */
function after(times) {
  let asked = 0;
  return () => ++asked > times;
}

const FAULTS = [
  ["dispatches do nothing", async () => skippingDispatches(await newDevice(), () => true), /account for every row/],
  ["one lane in 32 is wrong", () => swappingWinners("slots[i] % 32 == 5"), /known answers/],
  [
    "one lane in 32 is wrong, but not in a small test",
    () => swappingWinners("slots[i] % 32 == 5 && batch.slots > 1000"),
    /it chose centre/,
  ],
  [
    "the screen stops running halfway",
    async () => {
      const late = after(3);
      return skippingDispatches(await newDevice(), (code) => isScreen(code) && late());
    },
    /does not exist/,
  ],
  [
    "the report stops running halfway",
    async () => {
      const late = after(3);
      return skippingDispatches(await newDevice(), (code) => isReport(code) && late());
    },
    /account for every row/,
  ],
  [
    "one label changes on its way back",
    async () => {
      const late = after(3);
      return spoilingReadbacks(await newDevice(), (words) => {
        if (late()) words[3] ^= 1;
      });
    },
    /account for every row/,
  ],
  [
    "a readback is noise",
    async () => {
      const late = after(2);
      return spoilingReadbacks(await newDevice(), (words) => late() && words.fill(0x7f7f7f7f));
    },
    /it reported on/,
  ],
] as const;

/** When a fault shows, as a condition in WGSL. */
const STAGES = [
  ["only on many rows", "batch.slots > 1000"],
  ["in its test", "true"],
];

test("the rows that are checked cover every lane and the whole range, and change from pass to pass", () => {
  for (const count of [65, 200, 4096, 100_003]) {
    const spots = [...spreadOver(count, 3)];
    expect(new Set(spots.map((spot) => spot % 64)).size).toBe(64);
    expect(spots).toEqual([...new Set(spots)].sort((a, b) => a - b));
    expect(spots.at(-1)).toBe(count - 1);
  }
  const [first, second] = [0, 1].map((round) => spreadOver(100_000, round));
  expect(first.every((spot, at) => spot - (first[at - 1] ?? 0) < 2000)).toBe(true);
  expect(first.filter((spot) => second.includes(spot))).toEqual(Int32Array.of(99_999));
});

describe.runIf(hasGpu)("a device that misbehaves", () => {
  describe.each(FAULTS)("when %s", (name, makeDevice, finding) => {
    test("auto returns the CPU's model, says why, and does not use the device again", async () => {
      const device = await makeDevice();
      const model = await fit({ device });
      expect(outcomeOf(model)).toEqual(outcomeOf(expected));
      expect(model.summary).toMatchObject({ backend: "cpu", plan: { reason: expect.stringMatching(finding) } });
      device.queue.submit = () => expect.unreachable();
      expect((await fit({ device })).summary.plan.reason).toBe(model.summary.plan.reason);
    });

    test.runIf(sample(FAULTS, 2).some(([sampled]) => sampled === name))("webgpu rejects", async () => {
      const error = { code: "GPU_FAILED", message: expect.stringMatching(finding) };
      await expect(fit({ device: await makeDevice(), backend: "webgpu" })).rejects.toMatchObject(error);
    });
  });

  test("a fit that was misled before a check caught the device is done again", async () => {
    // Ten rows that the first pass does not check go wrong, and then everything does.
    const where = "slots[i] > 1100 && slots[i] < 1111";
    const misled = await fit({ device: await swappingWinners(where), maxIter: 1 });
    expect(misled.summary.backend).toBe("webgpu");
    expect(misled.centers).not.toEqual((await fit({ backend: "cpu", maxIter: 1 })).centers);

    const late = after(3);
    const device = skippingDispatches(await swappingWinners(where), (code) => isScreen(code) && late());
    expect(outcomeOf(await fit({ device }))).toEqual(outcomeOf(expected));
  });

  test.each([
    ["in its test", "true", /known answers/],
    ["later", "batch.slots > 1000", /out of bounds/],
  ])("one lane of the sums is wrong %s", async (_, when, finding) => {
    const wrong = `quad[j][i] * select(1.0, 1.001, slots[i] % 32 == 5 && ${when});`;
    const edit = (code) => (code.includes("fn store") ? replaced(code, "quad[j][i];", wrong) : code);
    const device = await editingShaders(edit);
    await expect(expected.distances(rows, { device, backend: "webgpu" })).rejects.toThrow(finding);
    expect(await expected.distances(rows, { device })).toEqual(await expected.distances(rows, { backend: "cpu" }));
  });

  test.each(sample(STAGES, 1))("one lane of the choice among candidates is wrong %s", async (_, when) => {
    const right = "if (leader.lower < best.lower) {";
    const wrong = `if (slot % 32 == 5 && ${when}) { leader.lower = -leader.upper; leader.upper = leader.lower; } ${right}`;
    const device = await editingShaders((code) => (code.includes("fn weighed") ? replaced(code, right, wrong) : code));
    // Only small leaves are split together, by a choice among candidates.
    const bisect = (run) => new BisectingKMeans({ k: 32, maxIter: 2 }).fit(rows, run);
    expect(outcomeOf(await bisect({ device }))).toEqual(outcomeOf(await bisect({ backend: "cpu" })));
    await expect(bisect({ device, backend: "webgpu" })).rejects.toThrow(when === "true" ? /known answers/ : /it chose/);
  });

  test.each(sample(STAGES, 1))("one lane of the nearest centres is wrong %s", async (_, when) => {
    const right = "insert(slots[i], split, leaderOf(first + j, lower, norm[i]));";
    const wrong = `if (!(slots[i] % 32 == 5 && ${when} && first == 8)) { ${right} }`;
    const device = await editingShaders((code) => (code.includes("fn offer") ? replaced(code, right, wrong) : code));
    const finding = when === "true" ? /known answers/ : /left out/;
    expect(await expected.nearest(rows, 16, { device })).toEqual(await expected.nearest(rows, 16, { backend: "cpu" }));
    await expect(expected.nearest(rows, 16, { device, backend: "webgpu" })).rejects.toThrow(finding);
  });

  test("a shape that does not compile gives way to another", async () => {
    const device = await editingShaders((code) => (code.includes("LANES = 16u") ? `${code} oops` : code));
    const model = await fit({ device });
    expect(model.summary.backend).toBe("webgpu");
    expect(outcomeOf(model)).toEqual(outcomeOf(expected));
  });

  test.runIf(FULL)("a shape that does not compile is left out of the trial", async () => {
    const device = await editingShaders((code) => (code.includes("LANES = 32u") ? `${code} oops` : code));
    const gpu = await acquireGpu({ device, allowSoftware: true });
    const few = makeRows(300, 5);
    await expectVerdicts(await openAccelerator({ ...gpu, software: false }, few, {}), few, makeTable(40, 5));
  });

  test("if no shape compiles, the CPU takes over and says so", async () => {
    const device = wrap(await newDevice(), "createComputePipelineAsync", () => Promise.reject(new Error("No luck")));
    expect((await fit({ device })).summary.plan.reason).toMatch(/cannot compile the kernels \(No luck\)/);
  });

  test("a row of zeros does not depend on sqrt(0)", async () => {
    const looseRoot = "fn looseRoot(x: vec4f) -> vec4f { return select(sqrt(x), vec4f(-1e4), x == vec4f()); }";
    const device = await editingShaders((code) =>
      isScreen(code) ? replaced(code, "sqrt(", "looseRoot(") + looseRoot : code,
    );
    const zeros = makeRows(70, 5);
    zeros.values.fill(0);
    const accelerator = await openAccelerator(await acquireGpu({ device, allowSoftware: true }), zeros, {});
    await expectVerdicts(accelerator, zeros, makeTable(9, 5), undefined, true);
  });
});
