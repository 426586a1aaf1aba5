// One assignment of rows that are already on the device: our kernel, a plain shader and jax-js, on the same adapter.
// GKMEANS_TEST_ADAPTER picks the adapter.
import { readFileSync } from "node:fs";
import { Bench } from "tinybench";
import { messageOf } from "../../src/core/errors.js";
import { type ScoreTable, UNDECIDED } from "../../src/engine/contract.js";
import { openAccelerator } from "../../src/engine/gpu/accelerator.js";
import { findAdapter } from "../../src/engine/gpu/adapter.js";
import { acquireGpu, type Gpu } from "../../src/engine/gpu/device.js";
import { rowsInMemory } from "../../src/engine/gpu/reference.js";
import { restartWithAdapter } from "../support/adapter.js";
import { peerFile } from "../support/javascript-peers.js";

const ROWS = 20_000;
const COLS = 64;
const CENTERS = 256;
const ROUNDS = 7;
const TARGETS: Record<string, number> = { "plain shader": 8, "jax-js": 1.5 };

type Assign = () => Promise<Int32Array>;

restartWithAdapter();

let state = 1;
function random(): number {
  state = (state * 48_271) % 2_147_483_647;
  return state / 2_147_483_647 - 0.5;
}
const rows = Float32Array.from({ length: ROWS * COLS }, random);
const centers = Float32Array.from({ length: CENTERS * COLS }, random);

/** ‖x − c‖² = ‖x‖² + bias + x · slope */
const slopes = centers.map((value) => -2 * value);
const biases = Float32Array.from({ length: CENTERS }, (_, center) =>
  centers.subarray(center * COLS, (center + 1) * COLS).reduce((sum, value) => sum + value * value, 0),
);

async function ours(gpu: Gpu): Promise<Assign> {
  const accelerator = await openAccelerator(gpu, rowsInMemory(rows, COLS), {});
  const margins = Float32Array.from([...biases].flatMap((bias) => [bias, 1e-5, 1e-5, 0]));
  const table: ScoreTable = { kernel: "product", count: CENTERS, vectors: slopes, margins, relative: 1e-6 };
  return async () => {
    // New labels each time, so that all of them come back, as the others' do.
    const values = new Int32Array(ROWS).fill(UNDECIDED);
    await accelerator.screen(table, { values }, async () => {});
    return values;
  };
}

function plain({ device }: Gpu): Assign {
  const { STORAGE, COPY_SRC, COPY_DST, MAP_READ } = GPUBufferUsage;
  const source = readFileSync(new URL("../support/plain-assign.wgsl", import.meta.url), "utf8");
  const code = `const ROWS = ${ROWS}u; const COLS = ${COLS}u; const CENTERS = ${CENTERS}u;\n${source}`;
  const pipeline = device.createComputePipeline({
    layout: "auto",
    compute: { module: device.createShaderModule({ code }) },
  });
  const buffers = [rows.byteLength, centers.byteLength, ROWS * 4].map((size) =>
    device.createBuffer({ size, usage: STORAGE | COPY_SRC | COPY_DST }),
  );
  const readback = device.createBuffer({ size: ROWS * 4, usage: MAP_READ | COPY_DST });
  const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
  const bindings = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
  device.queue.writeBuffer(buffers[0], 0, rows);
  return async () => {
    device.queue.writeBuffer(buffers[1], 0, centers);
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, bindings);
    pass.dispatchWorkgroups(Math.ceil(ROWS / 64));
    pass.end();
    encoder.copyBufferToBuffer(buffers[2], 0, readback, 0, readback.size);
    device.queue.submit([encoder.finish()]);
    await readback.mapAsync(GPUMapMode.READ);
    const labels = new Int32Array(readback.getMappedRange().slice(0));
    readback.unmap();
    return labels;
  };
}

async function jaxJs(): Promise<Assign> {
  // jax-js looks for a browser.
  const adapter = await findAdapter();
  const navigator = { userAgent: "Node.js", gpu: { requestAdapter: async () => adapter } };
  Object.defineProperty(globalThis, "navigator", { value: navigator });
  const entry = peerFile("@jax-js/jax/dist/index.js");
  const { init, defaultDevice, jit, numpy } = await import(entry.href);
  await init("webgpu");
  defaultDevice("webgpu");
  const x = numpy.array(rows).reshape([ROWS, COLS]);
  const assign = jit((x: unknown, slope: unknown, bias: unknown) =>
    numpy.argmin(numpy.matmul(x, numpy.transpose(slope)).add(bias), 1),
  );
  return () => assign(x.ref, numpy.array(slopes).reshape([CENTERS, COLS]), numpy.array(biases)).data();
}

const gpu = await acquireGpu({ allowSoftware: true });
Object.assign(globalThis, (await import(String("webgpu"))).globals);
const contenders: Record<string, Assign> = { ours: await ours(gpu), "plain shader": plain(gpu) };
try {
  contenders["jax-js"] = await jaxJs();
  await contenders["jax-js"]();
} catch (error) {
  delete contenders["jax-js"];
  console.log(`jax-js did not run: ${messageOf(error)}`);
  process.exitCode = 1;
}

const bench = new Bench({ time: 0, iterations: 1, warmup: false, throws: true });
const expected = await contenders["plain shader"]();
for (const [name, assign] of Object.entries(contenders)) {
  const labels = await assign();
  const missed = labels.filter((label, row) => label !== expected[row]).length;
  if (missed > ROWS / 1000) throw new Error(`${name} differs from the plain shader on ${missed} rows.`);
  bench.add(name, assign, { async: true });
}

// They take turns, so that a change in the machine's load falls on all of them.
const samples: number[][] = bench.tasks.map(() => []);
for (let round = 0; round < ROUNDS; round++) {
  bench.reset();
  for (const [index, { result }] of (await bench.run()).entries()) {
    if (result.state === "completed") samples[index].push(result.latency.p50);
  }
}

const medians = samples.map((times) => times.sort((a, b) => a - b)[ROUNDS >> 1]);
console.log(`One assignment of ${ROWS} × ${COLS} to ${CENTERS} centres on ${gpu.adapterName}, medians:`);
for (const [index, { name }] of bench.tasks.entries()) {
  const ratio = medians[index] / medians[0];
  const target = TARGETS[name];
  const verdict = target
    ? `ours is ${ratio.toFixed(1)}× as fast (target ${target}×: ${ratio >= target ? "met" : "missed"})`
    : "";
  console.log(`  ${name.padEnd(14)}${medians[index].toFixed(1).padStart(8)} ms  ${verdict}`);
}
