import { integer, isList, oneOf, type Rules, rule } from "../core/options.js";
import type { LayoutOptions } from "./contract.js";

/** Where and how the work runs. None of these changes a label, a centre or a cost. */
export interface EngineOptions extends LayoutOptions {
  /** "auto" takes a hardware GPU when the job is big enough. "webgpu" takes any adapter, or rejects. */
  backend?: "auto" | "webgpu" | "cpu" | undefined;
  /** A GPUDevice of your own, which is never destroyed. */
  device?: { readonly queue: unknown; readonly limits: unknown } | undefined;
  /** CPU threads, this one included. By default all cores, if the job is big enough. */
  threads?: number | undefined;
  /** Whether to skip the rows and centres that bounds rule out. By default, where that pays. */
  pruning?: "auto" | boolean | undefined;
  signal?: AbortSignal | undefined;
}

export interface Progress {
  readonly phase: "seeding" | "iterating" | "searching";
  /** Centres chosen, iterations done or rounds tried, in this phase. */
  readonly iteration: number;
  /** While seeding, an estimate. */
  readonly cost: number;
  readonly centers: number[][];
}

/** Options for one call. They are never saved. */
export interface RunOptions extends EngineOptions {
  /** One for each row. */
  weights?: ArrayLike<number> | undefined;
  /** If it returns a promise, the fit waits for it. */
  onProgress?: ((progress: Progress) => unknown) | undefined;
}

export const RUN_RULES: Rules<RunOptions> = {
  weights: rule("a list with a number for each row", isList, undefined),
  backend: oneOf("auto", "webgpu", "cpu"),
  device: rule("a GPUDevice", (value) => "createBuffer" in Object(value), undefined),
  threads: integer(1, undefined),
  pruning: oneOf("auto", true, false),
  assignmentStrategy: oneOf("auto", "broadcast", "chunked"),
  chunkSize: integer(1, undefined),
  maxBufferBytes: integer(1, undefined),
  signal: rule(
    "an AbortSignal",
    (value) => "aborted" in Object(value) && "addEventListener" in Object(value),
    undefined,
  ),
  onProgress: rule("a function", (value) => typeof value === "function", undefined),
};
