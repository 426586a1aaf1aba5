import { writeFile } from "node:fs/promises";
import { type Elbow, type ElbowOptions, type Progress, elbow as sweep } from "../../index.js";
import type { Command } from "../arguments.js";
import { describeGaps } from "../files/features.js";
import { checkOutputs, checkPlotName, writeOutputs } from "../files/outputs.js";
import { openSource } from "../files/source.js";
import { pick } from "../flag-types.js";
import { flagsNamed, READ_FLAGS, RUN_FLAGS } from "../flags.js";
import { warningParts } from "../internals.js";
import { inCommandTerms } from "../messages.js";
import { modelOptions } from "../model-options.js";
import { plotElbow } from "../plot/elbow.js";
import { describeProgress, formatNumber, tabulate } from "../report.js";
import { note, print, showProgress, showsProgress } from "../terminal.js";

const DEFAULT_MAX_K = 10;

function report({ scores, suggestedK }: Elbow): string[] {
  return [
    ...tabulate([
      ["k", ...scores.map(({ k }) => String(k))],
      ["cost", ...scores.map(({ cost }) => formatNumber(cost))],
      ["silhouette", ...scores.map(({ silhouette }) => silhouette?.toFixed(3) ?? "-")],
    ]),
    "",
    `The cost bends most sharply at k = ${suggestedK}.`,
  ];
}

export const elbow: Command = {
  name: "elbow",
  summary: "Fit a range of k, and suggest one",
  operands: ["FILE..."],
  example: "penguins.json --standardize --max-k 8 --plot elbow.svg",
  flags: {
    Main: flagsNamed("minK", "maxK", "columns", "exclude", "standardize", "plot", "json", "quiet"),
    Model: {
      ...flagsNamed("divergence", "smoothing", "inputTransform", "shiftValue", "weightCol", "handleInvalid", "seed"),
      ...flagsNamed("initMode", "initSteps", "maxIter", "tol", "emptyClusterStrategy", "runs", "localSearch"),
      ...flagsNamed("effort", "sampleSize"),
    },
    Reading: READ_FLAGS,
    Running: RUN_FLAGS,
  },

  async run(files, values) {
    const { columns, plot, maxK = DEFAULT_MAX_K } = values;
    const options = { ...modelOptions(values), ...pick(values, RUN_FLAGS), maxK };
    checkPlotName(plot);
    await checkOutputs({ "--plot": plot }, files);
    const { table, features } = await openSource(files, values, { columns, keepOtherColumns: false, stream: false });
    if (!table) throw new Error("The file was not read whole.");

    let k = 1;
    const onProgress = (progress: Progress): void => {
      k = Math.max(k, progress.centers.length);
      // It also fits maxK + 1, to judge the end of the range.
      showProgress(`k = ${k}, ${describeProgress(progress)}`, k / (maxK + 2));
    };
    const result = await sweep(table, { ...options, features, ...(showsProgress() && { onProgress }) } as ElbowOptions);
    const gaps = describeGaps(table, features);
    if (gaps) note(`Left out the rows with a missing value: ${gaps}.`);

    for (const parts of warningParts(result)) note(inCommandTerms(parts));

    await writeOutputs([[plot, (path) => writeFile(path, plotElbow(result))]]);
    await print(values.json ? [JSON.stringify({ ...result, columns: features })] : report(result));
  },
};
