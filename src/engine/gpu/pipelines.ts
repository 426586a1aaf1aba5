/** Compiles the kernels, once for each device. */
import { BLOCK_WGSL, SCREEN_WGSL, SUMS_WGSL } from "../../generated/shaders.js";
import type { ScoreTable } from "../contract.js";

/** How a workgroup divides its work. block.wgsl explains the fields. */
export interface Shape {
  readonly quads: number;
  readonly lanes: number;
  readonly teams: number;
}

/**
 * Teams give a GPU more invocations to hide latency with, and one quad suits a GPU with few registers.
 * None needs more than compatibility mode's 128 invocations and 16 KiB.
 */
export const HARDWARE_SHAPES: readonly Shape[] = [
  { quads: 2, lanes: 32, teams: 4 },
  { quads: 1, lanes: 32, teams: 4 },
  { quads: 2, lanes: 64, teams: 1 },
];

/** A software adapter spends its time on loads, which a taller block saves, but takes seconds to compile one. */
export function softwareShape(rowCount: number): Shape {
  return rowCount < 10_000 ? { quads: 1, lanes: 16, teams: 1 } : { quads: 4, lanes: 8, teams: 1 };
}

const SOURCES = { screen: SCREEN_WGSL, sums: SUMS_WGSL };

export type Task = keyof typeof SOURCES;

const compiled = new WeakMap<GPUDevice, Map<string, Promise<GPUComputePipeline>>>();

export function pipelineOf(
  device: GPUDevice,
  task: Task,
  kernel: ScoreTable["kernel"] | "sparse",
  { quads, lanes, teams }: Shape,
): Promise<GPUComputePipeline> {
  const pipelines = compiled.get(device) ?? new Map<string, Promise<GPUComputePipeline>>();
  compiled.set(device, pipelines);
  const constants = `const ABSOLUTE=${kernel === "absolute"};const SPARSE=${kernel === "sparse"};const QUADS=${quads}u;const LANES=${lanes}u;const TEAMS=${teams}u;`;
  let pipeline = pipelines.get(task + constants);
  if (!pipeline) {
    const module = device.createShaderModule({ code: constants + unrolled(BLOCK_WGSL + SOURCES[task], quads) });
    pipeline = device.createComputePipelineAsync({ layout: "auto", compute: { module, entryPoint: "main" } });
    pipelines.set(task + constants, pipeline);
  }
  return pipeline;
}

function unrolled(source: string, quads: number): string {
  return source.replace(/^.*EACH.*$/gm, (line) =>
    Array.from({ length: quads }, (_, quad) => line.replaceAll("EACH", `${quad}`)).join(""),
  );
}
