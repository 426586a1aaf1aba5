/** One accelerator's use of a device's queue: errors caught, submits kept short, and no wait that can hang. */
import { abortError, KMeansError, messageOf } from "../../core/errors.js";
import type { Gpu } from "./device.js";

/** Windows resets a GPU that spends two seconds in one submit, and a page cannot draw during one. */
const SUBMIT_MS = 25;

/** Submits queued between two waits. Firefox can take 100 ms to report that work is done. */
const SUBMITS_IN_FLIGHT = 8;

const WATCH_MS = 10;

const ERROR_FILTERS = ["validation", "out-of-memory", "internal"] as const;

/** One listener for each device, as a listener for each fit would live as long as the device. */
const losses = new WeakMap<GPUDevice, { info?: GPUDeviceLostInfo }>();

export function gpuFailed(reason: string, cause?: unknown): KMeansError {
  return new KMeansError("GPU_FAILED", `The GPU failed: ${reason}. Try again, or use backend: "cpu".`, { cause });
}

export class Queue {
  readonly device: GPUDevice;
  /** The work, in multiply-adds, that is expected to take SUBMIT_MS. */
  submitWork: number;
  /** A smaller submit leaves cores idle, which would look like a slow device and shrink the next one further. */
  readonly #leastWork: number;
  readonly #signal: AbortSignal | undefined;
  #errors: Promise<unknown>[] = [];
  #queuedWork = 0;
  #busySince: number | undefined;

  constructor({ device, software }: Gpu, signal: AbortSignal | undefined) {
    this.device = device;
    this.#leastWork = software ? 2 ** 25 : 2 ** 30;
    this.submitWork = this.#leastWork;
    this.#signal = signal;
    if (!losses.has(device)) {
      losses.set(device, {});
      device.lost.then((info) => losses.set(device, { info }));
    }
  }

  /** Runs `commands` and resolves to their error, if any. Scopes never span an await, so other fits cannot enter. */
  attempt(commands: () => void): Promise<unknown> {
    let thrown: unknown;
    for (const filter of ERROR_FILTERS) this.device.pushErrorScope(filter);
    try {
      commands();
    } catch (error) {
      thrown = error;
    }
    const scopes = ERROR_FILTERS.map(() => this.device.popErrorScope().catch((error: unknown) => error));
    return Promise.all(scopes).then((errors) => thrown ?? errors.find(Boolean));
  }

  /** Queues commands that cost `work`, and waits only if enough is queued or the thread has been held too long. */
  async run(commands: () => void, work = 0): Promise<void> {
    const interruption = this.#interruption();
    if (interruption) throw interruption;
    this.#busySince ??= performance.now();
    this.#errors.push(this.attempt(commands));
    this.#queuedWork += work;
    if (this.#queuedWork >= SUBMITS_IN_FLIGHT * this.submitWork || performance.now() - this.#busySince > SUBMIT_MS) {
      await this.drain();
    }
  }

  /** Submits what `record` encodes. Call it within `run`. */
  submit(record: (encoder: GPUCommandEncoder) => void): void {
    const encoder = this.device.createCommandEncoder();
    record(encoder);
    this.device.queue.submit([encoder.finish()]);
  }

  /** Waits for `done`, which must follow all that is queued. Throws any error so far, and learns the device's speed. */
  async drain(done: Promise<unknown> = this.device.queue.onSubmittedWorkDone()): Promise<void> {
    const [errors] = await this.wait(Promise.all([Promise.all(this.#errors.splice(0)), done]));
    const error = errors.find(Boolean);
    if (error) throw gpuFailed((error as GPUError).message, error);
    // Less work than one submit's measures mostly latency.
    if (this.#busySince !== undefined && this.#queuedWork >= this.submitWork / 2) {
      const elapsedMs = Math.max(performance.now() - this.#busySince, 1);
      this.submitWork = Math.max((this.#queuedWork * SUBMIT_MS) / elapsedMs, this.#leastWork);
    }
    this.#queuedWork = 0;
    this.#busySince = undefined;
  }

  /**
   * Awaits the device, but no longer than the signal and the device allow. It polls, because Node prints a warning
   * when more than ten fits listen to one signal.
   */
  wait<T>(promise: Promise<T>): Promise<T> {
    let watch: ReturnType<typeof setInterval>;
    return new Promise<T>((resolve, reject) => {
      const interrupted = (): boolean => {
        const error = this.#interruption();
        if (error) reject(error);
        return error !== undefined;
      };
      watch = setInterval(interrupted, WATCH_MS);
      promise.then(
        (value) => interrupted() || resolve(value),
        (error) => interrupted() || reject(gpuFailed(messageOf(error), error)),
      );
    }).finally(() => clearInterval(watch));
  }

  #interruption(): KMeansError | undefined {
    if (this.#signal?.aborted) return abortError(this.#signal);
    const loss = losses.get(this.device)?.info;
    return loss && gpuFailed(`the device was lost (${loss.message.trim() || loss.reason})`);
  }
}
