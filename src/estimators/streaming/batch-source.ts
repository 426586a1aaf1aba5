// What `fit` needs to take a batch source, which unlike a stream can be read again to label all its rows.

import { concatenate } from "../../core/concatenate.js";
import { sum } from "../../core/matrix.js";
import { withWarnings } from "../../core/warnings.js";
import { openBatches } from "../../data/batches.js";
import { forEachChunk } from "../../data/chunks.js";
import { lastingWarnings } from "../../data/column-warnings.js";
import { gapWarnings } from "../../data/gaps.js";
import { type Batch, type BatchSource, flatValues } from "../../data/read-data.js";
import { invalidData } from "../../data/row-source.js";
import type { RunOptions } from "../../engine/run-options.js";
import { clusteringOf } from "../../fitting/batches/passes.js";
import { addSums, noSums, sumChunk } from "../../fitting/batches/sums.js";
import type { Fitted } from "../../model/model.js";
import { summarize } from "../../model/summarize.js";
import { StreamingKMeansModel } from "./model.js";

/** In a batch source a flat list is one column, and not one row. */
export async function* asBatches(source: BatchSource): AsyncGenerator<Batch> {
  for await (const batch of await openBatches(source)) {
    const values = flatValues(batch);
    yield (values ? { data: values, cols: 1 } : batch) as Batch;
  }
}

/** The model, with the labels and the summary of all the source's rows, of which it has just consumed `consumed`. */
export async function describeSource(
  model: StreamingKMeansModel,
  source: BatchSource,
  consumed: number,
  run: RunOptions,
): Promise<Fitted<StreamingKMeansModel>> {
  const { options: settings, state, stream } = model;
  const { space, centers } = state;
  const sweep = { centers, worstRows: 0 };
  const request = { settings, space, weighting: "required", weights: run.weights } as const;
  const parts: Int32Array[] = [];
  let total = noSums(sweep);
  const { rows, gaps } = await forEachChunk(source, request, run.signal, async (chunk) => {
    const hashes = await chunk.hashes();
    const { sums, labels } = await sumChunk({ input: await chunk.input(space), hashes, run }, sweep);
    total = addSums(total, sums);
    parts.push(labels);
  });
  if (rows !== consumed) {
    throw invalidData(
      `The batch source yielded ${consumed} rows, but ${rows} when read again. For rows that come only once, call fitStream.`,
    );
  }
  const { cost, weights, costs, clusterSizes: sizes } = clusteringOf(total);
  const outcome = { centers, cost, weights, costs, costHistory: [cost], converged: true };
  const { backend, plan } = model.summary;
  const summary = withWarnings(summarize(settings, outcome, sizes, rows - sum(sizes), { backend, plan }), [
    ...gapWarnings(gaps, space, settings),
    ...lastingWarnings(model.summary),
  ]);
  const labels = concatenate(parts);
  return new StreamingKMeansModel(
    { settings, space, centers, summary, labels },
    stream,
  ) as Fitted<StreamingKMeansModel>;
}
