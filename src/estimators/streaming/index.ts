import { throwIfAborted } from "../../core/errors.js";
import { integer, type Rules, rule } from "../../core/options.js";
import { runSliced } from "../../core/pacing.js";
import { fromRow, untilAborted } from "../../data/batches.js";
import { type Input, inputOf, noRowsLeft, readInput } from "../../data/input.js";
import type { BatchSource, Data } from "../../data/read-data.js";
import { invalidData } from "../../data/row-source.js";
import { RUN_RULES, type RunOptions } from "../../engine/run-options.js";
import { BaseEstimator } from "../../model/base-estimator.js";
import type { EstimatorDescription } from "../../model/description.js";
import type { Fitted } from "../../model/model.js";
import { advance, modelFrom } from "./advance.js";
import { asBatches, describeSource } from "./batch-source.js";
import { readStream, type Stream } from "./batching.js";
import { CheckpointFile } from "./checkpoint.js";
import { firstInput, requireSpread } from "./first-batch.js";
import { restoreStream, type StreamingKMeansModel } from "./model.js";
import { resolveStreamingOptions, type StreamingKMeansOptions } from "./options.js";
import { STREAMING_RULES, type StreamingSettings } from "./settings.js";

export interface StreamOptions extends RunOptions {
  /** Regroups the rows into batches of this size. By default batches stay as they come, and single rows go by 1024. */
  batchSize?: number | undefined;
  /** A file to resume from and to save to after each batch, or a function that stores each model and is awaited. */
  checkpoint?: string | URL | ((model: StreamingKMeansModel) => unknown) | undefined;
}

const STREAM_RULES: Rules<StreamOptions> = {
  ...RUN_RULES,
  batchSize: integer(1, undefined),
  checkpoint: rule(
    "a file path or a function",
    (value) => (typeof value === "string" && value !== "") || value instanceof URL || typeof value === "function",
    undefined,
  ),
};

export const STREAMING: EstimatorDescription<StreamingSettings, StreamingKMeansModel> = {
  name: "StreamingKMeans",
  alias: "streaming",
  title: "Streaming",
  summary: "Learns from one batch at a time, and can forget old ones to follow a drift.",
  options: STREAMING_RULES,
  supports: { batches: true, streams: true, sameOnEveryBackend: true },
  create: (options: StreamingKMeansOptions) => new StreamingKMeans(options),
  restore: restoreStream,
};

/** k-means that learns from one batch at a time, and may forget the old ones. */
export class StreamingKMeans extends BaseEstimator<StreamingSettings, StreamingKMeansModel> {
  readonly #start: StreamingKMeansModel | undefined;
  #model: StreamingKMeansModel | undefined;
  /** Settles when every update so far has. */
  #queue: Promise<unknown> = Promise.resolve();

  constructor(options: StreamingKMeansOptions) {
    const [settings, initialModel] = resolveStreamingOptions(options);
    super(settings);
    this.#start = initialModel && modelFrom(initialModel, settings);
    this.#model = this.#start;
  }

  /** The latest model. Without an `initialModel` there is none before the first batch. */
  get model(): StreamingKMeansModel | undefined {
    return this.#model;
  }

  /** Learns from a batch, after any updates that are under way. If it rejects, the stream is as it was. */
  async update(batch: Exclude<Data, BatchSource>, runOptions?: RunOptions): Promise<Fitted<StreamingKMeansModel>> {
    const run = this.resolveRun(runOptions, RUN_RULES);
    return this.#inTurn(run, async (before) => {
      const input = await this.#read(batch, before, run);
      return advance(before, before ? input : requireSpread(input, this.options), this.options, run);
    });
  }

  /** Learns from rows or batches as they are asked for, and yields the model after each batch. */
  async *fitStream(source: Stream, options?: StreamOptions): AsyncGenerator<StreamingKMeansModel, void> {
    const { batchSize, checkpoint, ...run } = this.resolveRun(options, STREAM_RULES);
    const settings = this.options;
    const file =
      checkpoint && typeof checkpoint !== "function"
        ? new CheckpointFile(checkpoint, { settings, batchSize, initialModel: this.#start })
        : undefined;
    let restored = await this.#inTurn(run, async () => file?.restore());

    const request = { settings, space: this.#model?.state.space, weighting: "required", weights: run.weights } as const;
    const batches = readStream(source, request, batchSize, run.signal);
    for await (const { first, table, weights } of file?.remaining(batches) ?? batches) {
      const model = await this.#inTurn(run, async (before) => {
        const after = await fromRow(first, async () => {
          const reading = before
            ? inputOf(table, weights, settings, before.state.space)
            : firstInput(table, weights, settings);
          const input = await runSliced(reading, run.signal);
          return input && advance(before, input, settings, run, before?.stream.rows ?? first);
        });
        if (after && file) await file.save(after);
        if (after && typeof checkpoint === "function")
          await untilAborted(Promise.resolve(checkpoint(after)), run.signal);
        return after;
      });
      restored = undefined;
      if (model) yield model;
    }
    // So that a script which had finished still gets its model when it is run again.
    if (restored) yield restored;
  }

  /**
   * The model that a new stream with these options makes of the data as its one batch, or of a batch source's batches
   * in turn. This stream is left as it is.
   */
  async fit(data: Data, runOptions?: RunOptions): Promise<Fitted<StreamingKMeansModel>> {
    const run = this.resolveRun(runOptions, RUN_RULES);
    if (typeof data === "function") {
      const stream = new StreamingKMeans({ ...this.options, initialModel: this.#start });
      for await (const _ of stream.fitStream(asBatches(data), run));
      const consumed = stream.#model ? stream.#model.rowsConsumed - (this.#start?.rowsConsumed ?? 0) : 0;
      if (!stream.#model || consumed === 0) throw invalidData("The data has no rows to fit.");
      return describeSource(stream.#model, data, consumed, run);
    }
    const input = await this.#read(data, this.#start, run);
    const { count } = input.table.source;
    if (input.source.count === 0) throw count ? noRowsLeft(count, input.skipped) : invalidData("The data has no rows.");
    return advance(this.#start, input, this.options, run);
  }

  #read(data: unknown, before: StreamingKMeansModel | undefined, { weights, signal }: RunOptions): Promise<Input> {
    const space = before?.state.space;
    const request = { settings: this.options, space, weighting: "required", weights, partial: !!space } as const;
    // An empty list has no columns, so it has no column of weights either.
    const isEmpty = Array.isArray(data) && data.length === 0;
    return runSliced(readInput(data, isEmpty ? { ...request, weighting: "ignored" } : request), signal);
  }

  /** Runs `step` when those before it have settled, and keeps the model that it returns. */
  #inTurn<Result extends StreamingKMeansModel | undefined>(
    { signal }: RunOptions,
    step: (before: StreamingKMeansModel | undefined) => Promise<Result>,
  ): Promise<Result> {
    const earlier = this.#queue;
    const result = untilAborted(earlier, signal).then(async () => {
      throwIfAborted(signal);
      const model = await step(this.#model);
      this.#model = model ?? this.#model;
      return model;
    });
    this.#queue = Promise.allSettled([earlier, result]).then(() => {});
    return result;
  }
}
