import { KMeansError } from "../core/errors.js";
import { formatMessage } from "../core/message.js";
import { type BackendChoice, type Call, chooseBackend, type Job, takenOver } from "./choose-backend.js";
import type { Accelerator, Layout } from "./contract.js";
import { openAccelerator } from "./gpu/accelerator.js";
import { WrongAnswer } from "./gpu/failure.js";
import { type LoadedRows, packedRows } from "./packed-rows.js";
import type { EngineOptions } from "./run-options.js";

/** How often a device that had been believed has been caught in a wrong answer. */
let betrayals = 0;
const believed = new WeakSet<object>();

/**
 * Runs `work`, and runs it again if a GPU was caught in a wrong answer meanwhile. The checks only sample, so its earlier
 * answers may have been wrong too. `work` must start afresh, random numbers included. The second run is the CPU's.
 */
export async function redoneIfMisled<Result>(work: () => Promise<Result>): Promise<Result> {
  const before = betrayals;
  const result = await work();
  return betrayals === before ? result : work();
}

/** A data set's use of a GPU, if it has one: which calls go there, and what happens when it fails. */
export class Acceleration {
  /** False if some sparse rows are too long for the accelerator. */
  holdsAllRows = true;
  /** Passes so far. Each checks other rows. */
  passes = 0;
  readonly #options: EngineOptions;
  #choice: BackendChoice = { reason: [] };
  #accelerator: Accelerator | undefined;
  #used = false;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(options: EngineOptions) {
    this.#options = options;
  }

  async open(job: Job, rows: LoadedRows): Promise<void> {
    this.#choice = await chooseBackend(this.#options, job);
    const { gpu } = this.#choice;
    if (!gpu) return;
    const packed = packedRows(rows, (work) => this.inTurn(work));
    this.holdsAllRows = packed.sparseCols === undefined || 2 * rows.packing.terms <= packed.stride;
    this.#accelerator = await this.#orFallBack(() => openAccelerator(gpu, packed, this.#options));
  }

  get isHardware(): boolean {
    return this.#accelerator !== undefined && !this.#choice.gpu?.software;
  }

  takes(call: Call): boolean {
    return this.#accelerator !== undefined && (this.#choice.pays?.(call) ?? true);
  }

  /** Undefined if there is no GPU, or it has just failed and the CPU is to carry on. */
  async run<Result>(work: (accelerator: Accelerator) => Promise<Result>): Promise<Result | undefined> {
    const accelerator = this.#accelerator;
    const { gpu } = this.#choice;
    if (!accelerator || !gpu) return undefined;
    return this.#orFallBack(async () => {
      // Another fit may have caught it.
      if (gpu.fault && this.#options.backend !== "webgpu") throw gpu.fault;
      const result = await work(accelerator);
      this.#used = true;
      believed.add(gpu);
      return result;
    });
  }

  /** Shards take one call at a time, and in a pass both the accelerator and the settling of its verdicts need them. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => {});
    return result;
  }

  /** The layout and the adapter, if the GPU had a part, and why it had or had not. */
  describe(): { readonly layout?: Layout; readonly adapter?: string; readonly reason: string } {
    const { gpu, pays } = this.#choice;
    const reason = formatMessage(this.#choice.reason);
    if (!gpu || !this.#accelerator) return { reason };
    if (pays && !this.#used) return { reason: "Every step was too small to pay for a round trip to the GPU." };
    return { layout: this.#accelerator.layout, adapter: gpu.adapterName, reason };
  }

  close(): void {
    this.#accelerator?.close();
  }

  async #orFallBack<Result>(work: () => Promise<Result>): Promise<Result | undefined> {
    try {
      return await work();
    } catch (error) {
      const { gpu } = this.#choice;
      if (gpu && error instanceof WrongAnswer) {
        gpu.fault ??= error;
        if (believed.delete(gpu)) betrayals++;
      }
      const recoverable =
        error instanceof KMeansError && (error.code === "GPU_FAILED" || error.code === "LIMIT_EXCEEDED");
      if (!recoverable || this.#options.backend === "webgpu") throw error;
      this.close();
      this.#accelerator = undefined;
      this.#choice = takenOver(error);
      return undefined;
    }
  }
}
