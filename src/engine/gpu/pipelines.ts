/** Compiles the kernels, once for each device. */
import {
  AMEND_WGSL,
  BLOCK_WGSL,
  BOUNDS_WGSL,
  BUFFERS_WGSL,
  CHOOSE_WGSL,
  CONTENDERS_WGSL,
  DIRECT_WGSL,
  INTERLEAVE_WGSL,
  NEAREST_WGSL,
  RANKING_WGSL,
  REPORT_WGSL,
  SCREEN_WGSL,
  STAGED_WGSL,
  SUMS_WGSL,
} from "../../generated/shaders.js";
import type { ScoreTable } from "../contract.js";
import type { Binding } from "./buffers.js";
import { type Gpu, oncePerDevice } from "./device.js";

/** How a workgroup divides its work. block.wgsl explains the fields. */
export interface Shape {
  readonly quads: number;
  readonly lanes: number;
  readonly teams: number;
  /** Whether dense rows and centres pass through workgroup memory. */
  readonly staged?: boolean;
}

/**
 * Teams give a GPU more invocations to hide latency with, one quad suits a GPU with few registers, and staging one
 * with a small cache. None needs more than compatibility mode's 128 invocations and 16 KiB.
 */
export const HARDWARE_SHAPES: readonly Shape[] = [
  { quads: 2, lanes: 32, teams: 4 },
  { quads: 1, lanes: 32, teams: 4 },
  { quads: 2, lanes: 64, teams: 1 },
  { quads: 2, lanes: 16, teams: 4, staged: true },
];

/** A software adapter spends its time on loads, which a taller block saves, but takes seconds to compile one. */
export function softwareShape(rowCount: number): Shape {
  return rowCount < 10_000 ? { quads: 1, lanes: 16, teams: 1 } : { quads: 4, lanes: 8, teams: 1 };
}

export function rowsPerWorkgroup({ quads, lanes }: Shape): number {
  return 4 * quads * lanes;
}

const RANKS: Binding[] = ["batch", "chunk", "rows", "list", "vectors", "margins", "leaders"];

/** Each kernel's own source, and the buffers that it uses. */
const KERNELS = {
  interleave: { source: INTERLEAVE_WGSL, bindings: ["batch", "arrivals", "tile"] },
  screen: {
    source: BOUNDS_WGSL + RANKING_WGSL + SCREEN_WGSL,
    bindings: RANKS,
  },
  nearest: { source: BOUNDS_WGSL + RANKING_WGSL + NEAREST_WGSL, bindings: RANKS },
  choose: {
    source: BOUNDS_WGSL + RANKING_WGSL + CHOOSE_WGSL,
    bindings: [...RANKS, "labels", "choice", "candidates", "weights"],
  },
  amend: { source: AMEND_WGSL, bindings: ["batch", "list", "labels"] },
  contenders: { source: RANKING_WGSL + CONTENDERS_WGSL, bindings: ["batch", "leaders", "contenders"] },
  report: { source: RANKING_WGSL + REPORT_WGSL, bindings: ["batch", "leaders", "labels", "report"] },
  sums: { source: SUMS_WGSL, bindings: ["batch", "chunk", "rows", "list", "vectors", "sums"] },
} satisfies Record<string, { source: string; bindings: Binding[] }>;

/** The kernels in which rows meet centres. */
export type Task = "screen" | "nearest" | "choose" | "sums";

/** Of the shapes, in order, those that suit a task's kernel, and a modest one for a driver that compiles none of them. */
export function shapesFor(task: Task, shapes: readonly Shape[]): Shape[] {
  if (task === "choose") return [32, 16].map((lanes) => ({ quads: 1, lanes, teams: 4 }));
  const suits = ({ quads, teams }: Shape): boolean => task !== "nearest" || (teams === 1 && quads <= 2);
  return [...shapes.filter(suits), { quads: 1, lanes: 64, teams: 1 }];
}

/** What such a kernel adds up. */
export type Terms = ScoreTable["kernel"] | "sparse";

export interface Pipeline {
  readonly compiled: GPUComputePipeline;
  readonly bindings: readonly Binding[];
}

/** The invocations in a workgroup of a kernel that has no shape. */
export const PLAIN_LANES = 64;

export function plainPipeline(gpu: Gpu, name: Exclude<keyof typeof KERNELS, Task>): Promise<Pipeline> {
  return oncePerDevice(gpu, name, () => compile(gpu.device, KERNELS[name].source, KERNELS[name].bindings));
}

export function shapedPipeline(gpu: Gpu, task: Task, terms: Terms, shape: Shape): Promise<Pipeline> {
  return oncePerDevice(gpu, JSON.stringify([task, terms, shape]), () => {
    const { quads, lanes, teams, staged } = shape;
    const constants = `const ABSOLUTE = ${terms === "absolute"}; const SPARSE = ${terms === "sparse"};
      const QUADS = ${quads}u; const LANES = ${lanes}u; const TEAMS = ${teams}u;\n`;
    const feed = staged && terms !== "sparse" ? STAGED_WGSL : DIRECT_WGSL;
    const { source, bindings } = KERNELS[task];
    return compile(gpu.device, constants + unrolled(BLOCK_WGSL + feed + source, quads), bindings);
  });
}

async function compile(device: GPUDevice, source: string, bindings: readonly Binding[]): Promise<Pipeline> {
  // The pipeline's rejection says all that the scope would. The scope only keeps the error off the console.
  device.pushErrorScope("validation");
  let module: GPUShaderModule;
  try {
    module = device.createShaderModule({ code: BUFFERS_WGSL + source });
  } finally {
    device.popErrorScope().catch(() => {});
  }
  const compiled = await device.createComputePipelineAsync({ layout: "auto", compute: { module, entryPoint: "main" } });
  return { compiled, bindings };
}

function unrolled(source: string, quads: number): string {
  return source.replace(/^.*EACH.*$/gm, (line) =>
    Array.from({ length: quads }, (_, quad) => line.replaceAll("EACH", `${quad}`)).join(""),
  );
}
