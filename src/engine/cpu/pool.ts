// Workers, shared by all fits. Each owns its shards' rows, so no SharedArrayBuffer is needed, and no COOP or COEP header.
import { KMeansError, messageOf } from "../../core/errors.js";
import { buffersOf, type Reply, type Request } from "./messages.js";
import { inParcel } from "./parcel.js";
import type { ArgumentsOf, Operation, Shard } from "./shard.js";
import type { RowsLayout } from "./stored-rows.js";
import { startThread, type Thread } from "./thread.js";

/** A worker with no shard stops after this long, which returns its memory. */
const IDLE_MS = 10_000;

/** The operations whose first argument the caller has no more use for, so that its buffers can move to the worker. */
const GIVEN_AWAY: readonly Operation[] = ["pack", "write", "medians"];

const pool: (PooledWorker | undefined)[] = [];
let lastShard = 0;
/** Why workers cannot start here, once that is known. */
let refusal: string | undefined;

export class PooledWorker {
  readonly started: Promise<unknown>;
  readonly #thread: Thread;
  readonly #pending = new Map<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  #failure: KMeansError | undefined;
  #shards = 0;
  /** Empty while it is with the worker. */
  #parcel: ArrayBuffer | undefined;
  #idleTimer: ReturnType<typeof setTimeout> | undefined;

  constructor() {
    this.#thread = startThread(
      (reply) => this.#settle(reply),
      (cause) => this.#stop(cause),
    );
    this.started = this.#expect(0);
  }

  get alive(): boolean {
    return !this.#failure;
  }

  /** Keeps the worker until the shard is closed. */
  async openShard(module: WebAssembly.Module, layout: RowsLayout): Promise<Shard> {
    const shard = ++lastShard;
    const close = (): void => {
      this.#thread.post({ shard, kind: "close" }, []);
      this.#settle({ shard, error: { code: "ABORTED", parts: ["The shard was closed."] } });
      if (--this.#shards === 0) this.#parcel = undefined;
      this.linger();
    };
    this.#shards++;
    try {
      await this.#request({ shard, kind: "open", module, layout }, []);
    } catch (error) {
      close();
      throw error;
    }
    return { call: (name, ...args) => this.#call(shard, name, args) as never, close };
  }

  /** Restarts the wait before an idle worker stops. */
  linger(): void {
    clearTimeout(this.#idleTimer);
    this.#idleTimer = setTimeout(() => this.#shards === 0 && this.#stop("it was idle"), IDLE_MS);
    this.#idleTimer.unref?.();
  }

  #call(shard: number, name: Operation, args: unknown[]): Promise<unknown> {
    const request = { shard, kind: "call", name, args } as const;
    if (GIVEN_AWAY.includes(name)) return this.#request(request, buffersOf(args[0]));
    if (name !== "assign" && name !== "select") return this.#request(request, []);
    const [id, step, ...rest] = args as ArgumentsOf<typeof name>;
    const { scores, parcel } = inParcel(step.scores, this.#parcel);
    return this.#request({ ...request, args: [id, { ...step, scores }, ...rest], parcel }, parcel ? [parcel] : []);
  }

  async #request(request: Request, transfer: ArrayBuffer[]): Promise<unknown> {
    if (this.#failure) throw this.#failure;
    this.#thread.post(request, transfer);
    return this.#expect(request.shard);
  }

  #expect(shard: number): Promise<unknown> {
    this.#thread.hold(true);
    return new Promise((resolve, reject) => this.#pending.set(shard, { resolve, reject }));
  }

  #settle({ shard, result, error, parcel }: Reply): void {
    this.#parcel = parcel ?? this.#parcel;
    const pending = this.#pending.get(shard);
    this.#pending.delete(shard);
    this.#thread.hold(this.#pending.size > 0);
    if (error) pending?.reject(new KMeansError(error.code, error.parts));
    else pending?.resolve(result);
  }

  #stop(cause: unknown): void {
    this.#failure ??= new KMeansError("CPU_FAILED", `A worker thread stopped: ${messageOf(cause)}`, { cause });
    for (const { reject } of this.#pending.values()) reject(this.#failure);
    this.#pending.clear();
    this.#thread.stop();
  }
}

/** `count` running workers, or none and the reason. */
export async function acquireWorkers(count: number): Promise<{ workers: PooledWorker[]; refusal?: string }> {
  if (count === 0) return { workers: [] };
  try {
    if (refusal) return { workers: [], refusal };
    const workers = Array.from({ length: count }, (_, index) => {
      const worker = pool[index]?.alive ? pool[index] : new PooledWorker();
      pool[index] = worker;
      worker.linger();
      return worker;
    });
    await Promise.all(workers.map((worker) => worker.started));
    return { workers };
  } catch (error) {
    refusal = messageOf(error instanceof KMeansError ? error.cause : error);
    return { workers: [], refusal };
  }
}
