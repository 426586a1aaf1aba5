// A GPU that takes no time, to measure the host's share of the work. A job runs once on a real adapter, whose readbacks
// are recorded. Later runs of the same job are given those at once, and the library checks them as it would a device's.
import { findAdapter } from "../../src/engine/gpu/adapter.js";
import { acquireGpu } from "../../src/engine/gpu/device.js";
import { softwareShape } from "../../src/engine/gpu/pipelines.js";

/** What the library is told that it measured, so that it chooses as it would on a modest discrete card. */
export const ASSUMED = { gigaflops: 2000, roundTripMs: 1 };

export interface Traffic {
  readbacks: number;
  submits: number;
  errorScopes: number;
  bytesSent: number;
  bytesRead: number;
}

/** What was read from each buffer, in the order in which the buffers were made. */
export type Recording = ArrayBuffer[][];

export interface ReplayedGpu {
  readonly adapterName: string;
  record(job: () => Promise<unknown>): Promise<Recording>;
  replay<Result>(recording: Recording, job: () => Promise<Result>): Promise<{ result: Result; traffic: Traffic }>;
}

const nothing = (): void => {};

function recorder(device: GPUDevice, recording: Recording): object {
  const createBuffer = (descriptor: GPUBufferDescriptor): GPUBuffer => {
    const buffer = device.createBuffer(descriptor);
    const reads: ArrayBuffer[] = [];
    const getMappedRange = buffer.getMappedRange.bind(buffer);
    recording.push(reads);
    buffer.getMappedRange = (offset, size) => reads[reads.push(getMappedRange(offset, size).slice(0)) - 1];
    return buffer;
  };
  return { createBuffer };
}

/** Of a driver's work it does only the copying of what is sent. */
function player(recording: Recording, traffic: Traffic, staging: Uint8Array): object {
  let buffers = 0;
  const pass = { setPipeline: nothing, setBindGroup: nothing, dispatchWorkgroups: nothing, end: nothing };
  const encoder = { beginComputePass: () => pass, clearBuffer: nothing, copyBufferToBuffer: nothing, finish: nothing };
  const createBuffer = ({ size }: GPUBufferDescriptor): object => {
    const reads = recording[buffers++]?.values();
    const getMappedRange = (_: number, bytes: number): ArrayBuffer => {
      const read = reads?.next().value;
      if (read?.byteLength !== bytes) throw new Error("The job did not repeat the calls that were recorded.");
      traffic.readbacks++;
      traffic.bytesRead += bytes;
      return read;
    };
    return { size, mapState: "mapped", mapAsync: async () => {}, getMappedRange, unmap: nothing, destroy: nothing };
  };
  const writeBuffer = (_buffer: unknown, _at: number, data: ArrayBuffer, offset: number, bytes: number): void => {
    traffic.bytesSent += bytes;
    for (let done = 0; done < bytes; done += staging.length) {
      staging.set(new Uint8Array(data, offset + done, Math.min(staging.length, bytes - done)));
    }
  };
  return {
    createBuffer,
    createBindGroup: nothing,
    createCommandEncoder: () => encoder,
    pushErrorScope: () => traffic.errorScopes++,
    popErrorScope: async () => null,
    queue: { writeBuffer, submit: () => traffic.submits++, onSubmittedWorkDone: async () => {} },
  };
}

/** Offers the adapter to `backend: "auto"` as hardware. Each kernel must have had its first use before a recording. */
export async function offerReplayedGpu(): Promise<ReplayedGpu> {
  const real = await (await findAdapter()).requestDevice();
  const { adapterName } = await acquireGpu({ device: real, allowSoftware: true });
  let overrides: object = {};
  const device = new Proxy(real, {
    get(target, name) {
      if (name in overrides) return Reflect.get(overrides, name);
      const member = Reflect.get(target, name);
      return typeof member === "function" ? member.bind(target) : member;
    },
  });
  const adapter = { info: { description: "Replayed" }, requestDevice: async () => device };
  Object.defineProperty(globalThis, "navigator", { value: { gpu: { requestAdapter: async () => adapter } } });
  const { memo } = await acquireGpu({ allowSoftware: false });
  memo.set("round trip", Promise.resolve(ASSUMED.roundTripMs));
  memo.set("speed", Promise.resolve({ shapes: [softwareShape(Infinity)], throughput: ASSUMED.gigaflops * 5e5 }));

  const staging = new Uint8Array(2 ** 22);
  const using = <Result>(members: object, job: () => Promise<Result>): Promise<Result> => {
    overrides = members;
    return job().finally(() => {
      overrides = {};
    });
  };
  return {
    adapterName,
    async record(job) {
      const recording: Recording = [];
      await using(recorder(real, recording), job);
      return recording;
    },
    async replay(recording, job) {
      const traffic = { readbacks: 0, submits: 0, errorScopes: 0, bytesSent: 0, bytesRead: 0 };
      return { result: await using(player(recording, traffic, staging), job), traffic };
    },
  };
}
