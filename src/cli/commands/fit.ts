import { writeFile } from "node:fs/promises";
import type { Model, Progress, RunOptions } from "../../index.js";
import { saveModel } from "../../node.js";
import { type Algorithm, batchObstacle, createEstimator, descriptionOf } from "../algorithms.js";
import type { Command } from "../arguments.js";
import { describeGaps } from "../files/features.js";
import { featuresOf, openModel, readCenters } from "../files/models.js";
import { checkOutputs, checkPlotName, writeOutputs } from "../files/outputs.js";
import { openSource, regroup, type Source } from "../files/source.js";
import { rowWriter } from "../files/write-rows.js";
import { pick } from "../flag-types.js";
import { COMMAND_FLAGS, MODEL_FLAGS, READ_FLAGS, RUN_FLAGS, type Values } from "../flags.js";
import { invalidOption, warningParts } from "../internals.js";
import { inCommandTerms } from "../messages.js";
import { checkApplicable, modelOptions } from "../model-options.js";
import { plotClusters } from "../plot/clusters.js";
import { describeProgress, fitReport, fitResult } from "../report.js";
import { note, print, printAside, showProgress, showsProgress } from "../terminal.js";

const { k, ...OTHER_MODEL_FLAGS } = MODEL_FLAGS;

export const fit: Command = {
  name: "fit",
  summary: "Cluster the rows of a file",
  operands: ["FILE..."],
  example: "penguins.json -k 3 --standardize",
  flags: { Main: { k, ...COMMAND_FLAGS }, Model: OTHER_MODEL_FLAGS, Reading: READ_FLAGS, Running: RUN_FLAGS },

  async run(files, values) {
    const { algorithm = "kmeans", output, plot } = values;
    const options = await checkedOptions(algorithm, values);
    const stream = chooseStreaming(algorithm, values);
    if (values.json && output === "-") throw invalidOption("--json and --output - both write to standard output.");
    if (values.outputFormat && output === undefined) throw invalidOption("--output-format needs --output.");
    const writeRows = output === undefined ? undefined : rowWriter(output, values);
    checkPlotName(plot);
    await checkOutputs({ "--model": values.model, "--plot": plot, "--output": output }, files);

    const columns = values.columns ?? (options.initialModel && featuresOf(options.initialModel));
    const source = await openSource(files, values, {
      columns,
      keepOtherColumns: output !== undefined,
      stream,
      model: options.initialModel,
    });
    const { features, table, fitted } = source;
    const initialCenters = values.initialCenters && (await readCenters(values.initialCenters, features));
    const estimator = createEstimator(algorithm, {
      ...options,
      features,
      exclude: values.exclude,
      ...(initialCenters && { initialCenters }),
    });
    const { streams } = descriptionOf(algorithm).supports;
    const data = streams && values.batchSize ? regroup(fitted, values.batchSize) : (table ?? fitted);

    showProgress("starting");
    const start = performance.now();
    const model = await estimator.fit(data, runOptions(values));
    const seconds = (performance.now() - start) / 1000;
    noteWarnings(model, source);

    await writeOutputs([
      [values.model, (path) => saveModel(model, path)],
      [plot, async (path) => writeFile(path, await plotClusters(model, source))],
      [output, async (path) => writeRows?.(path, model, source)],
    ]);
    const lines = values.json ? [JSON.stringify(fitResult(model))] : fitReport(model, seconds);
    await (output === "-" ? printAside : print)(lines);
  },
};

/** The estimator's options, but for those that wait for the columns. A mistake in them is found before the file is read. */
async function checkedOptions(algorithm: Algorithm, values: Values): Promise<{ initialModel?: Model }> {
  const given = modelOptions(values);
  checkApplicable(algorithm, given);
  const { initialCenters, initialModel, batchSize, ...rest } = given;
  if (batchSize !== undefined && !(Number.isInteger(batchSize) && batchSize >= 1)) {
    throw invalidOption(`--batch-size must be an integer of at least 1, but is ${batchSize}.`);
  }
  const options = {
    ...rest,
    ...("batchSize" in descriptionOf(algorithm).options && { batchSize }),
    ...(initialModel !== undefined && { initialModel: await openModel(initialModel) }),
  };
  if (initialCenters === undefined) createEstimator(algorithm, options);
  return options;
}

/** Undefined leaves it to the size of the file. */
function chooseStreaming(algorithm: Algorithm, { stream, divergence }: Values): boolean | undefined {
  const obstacle = batchObstacle(algorithm, divergence);
  if (obstacle && stream) throw invalidOption(`${obstacle} needs all rows at once, so it cannot take --stream.`);
  return obstacle ? false : (stream ?? (descriptionOf(algorithm).supports.streams || undefined));
}

function runOptions(values: Values): RunOptions {
  const onProgress = (progress: Progress): void => {
    const isCounted = progress.phase === "seeding" && values.k !== undefined;
    showProgress(describeProgress(progress), isCounted ? progress.iteration / Number(values.k) : undefined);
  };
  return { ...pick(values, RUN_FLAGS), ...(showsProgress() && { onProgress }) };
}

function noteWarnings({ summary }: Model, { table, features }: Source): void {
  for (const parts of warningParts(summary)) note(inCommandTerms(parts));
  const gaps = table && summary.skippedRows > 0 ? describeGaps(table, features) : "";
  if (gaps) note(`Missing values: ${gaps}.`);
}
