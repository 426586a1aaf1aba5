/** Compiles the kernels, once for each device. */
import { BLOCK_WGSL, SCREEN_WGSL, SUMS_WGSL } from "../../generated/shaders.js";
import type { ScoreTable } from "../contract.js";

/** How a workgroup divides its work. block.wgsl explains the fields. */
export interface Shape {
  readonly rows: 4 | 8;
  readonly lanes: number;
  readonly teams: number;
}

/**
 * The first suits software adapters. Teams give a real GPU more invocations to hide latency with, and four rows suit
 * one with few registers. None needs more than compatibility mode's 128 invocations and 16 KiB.
 */
export const SHAPES: readonly Shape[] = [
  { rows: 8, lanes: 64, teams: 1 },
  { rows: 8, lanes: 32, teams: 4 },
  { rows: 4, lanes: 32, teams: 4 },
];

const SOURCES = { screen: SCREEN_WGSL, sums: SUMS_WGSL };

export type Task = keyof typeof SOURCES;

const compiled = new WeakMap<GPUDevice, Map<string, Promise<GPUComputePipeline>>>();

export function pipelineOf(
  device: GPUDevice,
  task: Task,
  kernel: ScoreTable["kernel"],
  { rows, lanes, teams }: Shape,
): Promise<GPUComputePipeline> {
  const pipelines = compiled.get(device) ?? new Map<string, Promise<GPUComputePipeline>>();
  compiled.set(device, pipelines);
  const constants = `const ABSOLUTE=${kernel === "absolute"};const ROWS=${rows}u;const LANES=${lanes}u;const TEAMS=${teams}u;`;
  let pipeline = pipelines.get(task + constants);
  if (!pipeline) {
    const module = device.createShaderModule({ code: constants + BLOCK_WGSL + SOURCES[task] });
    pipeline = device.createComputePipelineAsync({ layout: "auto", compute: { module, entryPoint: "main" } });
    pipelines.set(task + constants, pipeline);
  }
  return pipeline;
}
