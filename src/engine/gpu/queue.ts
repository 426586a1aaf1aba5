/** One accelerator's use of a device's queue: commands gathered into short submits, errors caught, and no wait that can hang. */
import { abortError, KMeansError, messageOf } from "../../core/errors.js";
import { pace } from "../../core/pacing.js";
import { BINDINGS, type Buffers } from "./buffers.js";
import type { Gpu } from "./device.js";
import { gpuFailed } from "./failure.js";
import type { Pipeline } from "./pipelines.js";

/** Windows resets a GPU that spends two seconds in one submit, and a page cannot draw during one. */
const SUBMIT_MS = 25;

/** Full submits between two fences. Firefox can take 100 ms to report that work is done. */
const SUBMITS_PER_FENCE = 6;

/** The browser holds a copy of each write until the device has taken it. */
const BYTES_PER_FENCE = 2 ** 26;

const WATCH_MS = 10;

/** GPUMapMode.READ, which is no global in Node. */
const MAP_MODE_READ = 1;

export class Queue {
  readonly device: GPUDevice;
  /** The multiply-adds that are expected to take SUBMIT_MS. */
  readonly submitWork: number;
  readonly #gpu: Gpu;
  readonly #signal: AbortSignal | undefined;
  /** The next submit: its commands, the buffers that they use, and their multiply-adds. */
  #commands: ((encoder: GPUCommandEncoder) => void)[] = [];
  readonly #used = new Set<GPUBuffer>();
  #work = 0;
  /** The first error of any submit so far. */
  #error: Promise<unknown> = Promise.resolve();
  #fence: Promise<unknown> = Promise.resolve();
  /** How much of the way to the next fence has been queued. */
  #backlog = 0;

  /** `throughput` is in multiply-adds a millisecond. */
  constructor(gpu: Gpu, throughput: number, signal: AbortSignal | undefined) {
    this.device = gpu.device;
    this.submitWork = throughput * SUBMIT_MS;
    this.#gpu = gpu;
    this.#signal = signal;
  }

  /** `values` must stay as they are until the next submit. */
  write(buffer: GPUBuffer, values: ArrayBufferView, offset = 0): void {
    // A write takes effect before all the commands of its submit.
    if (this.#used.has(buffer)) this.submit();
    this.#backlog += values.byteLength / BYTES_PER_FENCE;
    this.#record([], () => {
      this.device.queue.writeBuffer(buffer, offset, values.buffer, values.byteOffset, values.byteLength);
    });
  }

  clear(buffer: GPUBuffer, bytes: number): void {
    this.#record([buffer], (encoder) => encoder.clearBuffer(buffer, 0, bytes));
  }

  copy(source: GPUBuffer, target: GPUBuffer, offset: number, bytes: number): void {
    this.#record([source, target], (encoder) => encoder.copyBufferToBuffer(source, 0, target, offset, bytes));
  }

  /** `work` is in multiply-adds. */
  dispatch({ compiled, bindings }: Pipeline, buffers: Buffers, [across, down]: readonly number[], work = 0): void {
    const used = bindings.map((name) => buffers[name] as GPUBuffer);
    const entries = used.map((buffer, at) => ({ binding: BINDINGS.indexOf(bindings[at]), resource: { buffer } }));
    this.#work += work;
    this.#backlog += work / (SUBMITS_PER_FENCE * this.submitWork);
    this.#record(used, (encoder) => {
      const pass = encoder.beginComputePass();
      pass.setPipeline(compiled);
      pass.setBindGroup(0, this.device.createBindGroup({ layout: compiled.getBindGroupLayout(0), entries }));
      pass.dispatchWorkgroups(across, down ?? 1);
      pass.end();
    });
  }

  /** Sends what has been recorded, and runs `then`, in one error scope. */
  submit(then?: () => void): void {
    const commands = this.#commands.splice(0);
    this.#used.clear();
    this.#work = 0;
    if (commands.length === 0 && !then) return;
    const error = this.attempt(["validation"], () => {
      const encoder = this.device.createCommandEncoder();
      for (const command of commands) command(encoder);
      this.device.queue.submit([encoder.finish()]);
      then?.();
    });
    this.#error = this.#error.then((earlier) => earlier ?? error);
  }

  /** Forgets what has been recorded and not sent. */
  discard(): void {
    this.#commands = [];
  }

  /** Await this between dispatches. It keeps the device supplied, and the host at most two fences ahead of it. */
  async pace(): Promise<void> {
    this.#throwIfInterrupted();
    if (this.#work >= this.submitWork) this.submit();
    if (this.#backlog >= 1) {
      const earlier = this.#fence;
      this.#raiseFence();
      await this.#after(earlier);
    }
    await pace(this.#signal);
  }

  /** Waits until the device has done everything. */
  async drain(): Promise<void> {
    this.#raiseFence();
    await this.#after(this.#fence);
  }

  /** Submits at once. When the device gets there, `reader` is shown the start of a "readback" buffer. */
  async read<Result>(buffer: GPUBuffer, bytes: number, reader: (mapped: ArrayBuffer) => Result): Promise<Result> {
    this.#throwIfInterrupted();
    let mapping: Promise<unknown> | undefined;
    this.submit(() => {
      mapping = buffer.mapAsync(MAP_MODE_READ, 0, bytes);
    });
    await this.#after(mapping);
    if (buffer.mapState !== "mapped") throw gpuFailed("the device was lost");
    this.#backlog = 0;
    try {
      return reader(buffer.getMappedRange(0, bytes));
    } finally {
      buffer.unmap();
    }
  }

  /** Runs `commands` and resolves to their error, if any. Scopes never span an await, so other fits cannot enter. */
  async attempt(filters: readonly GPUErrorFilter[], commands: () => void): Promise<unknown> {
    let thrown: unknown;
    for (const filter of filters) this.device.pushErrorScope(filter);
    try {
      commands();
    } catch (error) {
      thrown = error;
    }
    const errors = await Promise.all(filters.map(() => this.device.popErrorScope().catch((error: unknown) => error)));
    return thrown ?? errors.find(Boolean);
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
        (error) => interrupted() || reject(error instanceof KMeansError ? error : gpuFailed(messageOf(error), error)),
      );
    }).finally(() => clearInterval(watch));
  }

  #record(buffers: readonly GPUBuffer[], command: (encoder: GPUCommandEncoder) => void): void {
    for (const buffer of buffers) this.#used.add(buffer);
    this.#commands.push(command);
  }

  #raiseFence(): void {
    this.submit();
    this.#backlog = 0;
    this.#fence = this.device.queue.onSubmittedWorkDone();
    // The last fence of a call is never awaited.
    this.#fence.catch(() => {});
  }

  /** Waits for `done`, and throws the error of any submit so far. */
  async #after(done: Promise<unknown> | undefined): Promise<void> {
    const [error] = await this.wait(Promise.all([this.#error, done]));
    if (error) throw gpuFailed((error as GPUError).message, error);
  }

  #throwIfInterrupted(): void {
    const error = this.#interruption();
    if (error) throw error;
  }

  #interruption(): KMeansError | undefined {
    if (this.#signal?.aborted) return abortError(this.#signal);
    const { loss } = this.#gpu;
    return loss && gpuFailed(`the device was lost (${loss.message.trim() || loss.reason})`);
  }
}
