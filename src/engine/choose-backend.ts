/** Whether a job, and each step of it, is worth a GPU. No result depends on the answer. */
import { KMeansError } from "../core/errors.js";
import { type Message, say } from "../core/message.js";
import { GATHER_EFFORT } from "./gpu/choose.js";
import { acquireGpu, type Gpu, sharedGpuIsOpen } from "./gpu/device.js";
import { WrongAnswer } from "./gpu/failure.js";
import { measureRoundTrip, measureSpeed } from "./gpu/trial.js";
import { BOXED_COLS, MAX_PRUNED_CENTERS } from "./groups.js";
import type { EngineOptions } from "./run-options.js";

/** Roughly how much there is to do, to judge what is worth starting. */
export interface Workload {
  readonly centers: number;
  /** How many times each row will meet them. */
  readonly passes: number;
  /** The fraction of the rows in a typical step, if that is not all of them. */
  readonly stepFraction?: number;
}

/** The data, and the threads that the CPU would give it. */
export interface Job extends Workload {
  readonly rows: number;
  /** The values in a row, or on average the stored ones. */
  readonly width: number;
  readonly sparse: boolean;
  readonly threads: number;
}

/** One call to an accelerator. */
export interface Call {
  readonly rows: number;
  readonly centers: number;
  /** Whether a sum comes back for each pair of them. */
  readonly readsSums?: boolean;
  /** Whether each row has its own `centers`, so that no load is shared between rows. */
  readonly gathers?: boolean;
}

/** Left out of the declarations, which must compile without WebGPU's types. @internal */
export interface BackendChoice {
  readonly gpu?: Gpu;
  /** A sentence. */
  readonly reason: Message;
  /** Whether the GPU should take a call. Without this it takes all, since the user asked for it. */
  readonly pays?: (call: Call) => boolean;
}

/** A GPU's measured milliseconds for a round trip, and multiply-adds a millisecond. */
interface Timings {
  readonly roundTripMs: number;
  readonly throughput: number;
}

/** One thread's multiply-adds a millisecond. Processors differ far less than GPUs do, so this one is not measured. */
const THREAD_THROUGHPUT = 3e7;

/** When each row has centres of its own, a thread takes as long over the row, and over each, as over this many scores. */
const CPU_GATHER_EFFORT = { row: 48, center: 3 };

/** Pruning usually spares the CPU half of a full pass or more, so there a GPU has to be this much quicker. */
const REQUIRED_GAIN = 2;

/** The host's milliseconds to send a value, to take in a row's verdict, and to read back a sum. */
const UPLOAD_MS = 1.5e-6;
const VERDICT_MS = 1e-5;
const SUM_MS = 1e-6;

/** The CPU's time below which a GPU is not looked at: the first time that takes a driver, compiling and a trial. */
const LEAST_JOB_MS = { cold: 300, warm: 10 };

/** Making a data set's buffers takes about this many. */
const OPENING_ROUND_TRIPS = 6;

function cpuMs({ width, threads }: Job, { rows, centers, gathers }: Call): number {
  const scores = gathers ? CPU_GATHER_EFFORT.row + CPU_GATHER_EFFORT.center * centers : centers;
  return (rows * scores * width) / (threads * THREAD_THROUGHPUT);
}

/** The milliseconds that a GPU would save on a call. */
function savingOn(job: Job, call: Call, { roundTripMs, throughput }: Timings): number {
  const pairs = call.rows * call.centers;
  const hostMs = call.readsSums ? pairs * SUM_MS : call.rows * VERDICT_MS;
  const deviceMs = (pairs * job.width * (call.gathers ? GATHER_EFFORT : 1)) / throughput;
  return cpuMs(job, call) / (call.gathers ? 1 : REQUIRED_GAIN) - (roundTripMs + deviceMs + hostMs);
}

function isWorthOpening(job: Job, timings: Timings): boolean {
  const { rows, width, centers, passes } = job;
  const saving = passes * savingOn(job, { rows, centers }, timings);
  return saving > rows * width * UPLOAD_MS + OPENING_ROUND_TRIPS * timings.roundTripMs;
}

/** @internal */
export function takenOver(error: KMeansError): BackendChoice {
  return { reason: say`The CPU took over from the GPU. ${error.parts}` };
}

/** @internal */
export async function chooseBackend(options: EngineOptions, job: Job): Promise<BackendChoice> {
  const { backend, pruning } = options;
  const device = options.device as GPUDevice | undefined;
  if (backend === "cpu") return { reason: say`The CPU was requested.` };
  if (backend === "webgpu" || device) {
    const gpu = await acquireGpu({ device, allowSoftware: true });
    if (backend === "webgpu") return { gpu, reason: say`WebGPU was requested.` };
    return gpu.fault ? takenOver(gpu.fault) : { gpu, reason: say`A GPU device was given.` };
  }
  const isShort = job.passes * cpuMs(job, job) < LEAST_JOB_MS[sharedGpuIsOpen() ? "warm" : "cold"];
  if (isShort || !isWorthOpening(job, { roundTripMs: 0, throughput: Infinity })) {
    return { reason: say`The job is too small to pay for a GPU.` };
  }
  if (job.width <= BOXED_COLS && !job.sparse && pruning !== false && job.centers <= MAX_PRUNED_CENTERS) {
    return { reason: say`With ${BOXED_COLS} columns or fewer, the CPU's k-d tree is quicker than a GPU.` };
  }
  let gpu: Gpu | undefined;
  try {
    gpu = await acquireGpu({ allowSoftware: false });
    return gpu.fault ? takenOver(gpu.fault) : await chooseByMeasuring(gpu, job);
  } catch (error) {
    if (gpu && error instanceof WrongAnswer) gpu.fault = error;
    if (error instanceof KMeansError) return { reason: error.parts };
    throw error;
  }
}

async function chooseByMeasuring(gpu: Gpu, job: Job): Promise<BackendChoice> {
  const roundTripMs = await measureRoundTrip(gpu);
  const roundTrip = `${Number(roundTripMs.toPrecision(2))} ms a round trip`;
  // Where round trips are slow so is the trial, and the job may not be worth even that.
  if (!isWorthOpening(job, { roundTripMs, throughput: Infinity })) {
    return { reason: say`At ${roundTrip}, the job's steps are too short for the GPU.` };
  }
  const timings = { roundTripMs, throughput: (await measureSpeed(gpu)).throughput };
  const measured = `At ${Number((timings.throughput / 5e5).toPrecision(2))} GFLOP/s and ${roundTrip}, the GPU`;
  if (!isWorthOpening(job, timings)) return { reason: say`${measured} would not beat the CPU.` };
  return { gpu, reason: say`${measured} should beat the CPU.`, pays: (call) => savingOn(job, call, timings) > 0 };
}
