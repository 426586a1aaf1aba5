import { loadModel } from "../../index.js";
import type { Command } from "../arguments.js";
import { featuresOf, openModel } from "../files/models.js";
import { checkOutputs, writeOutputs } from "../files/outputs.js";
import { openSource } from "../files/source.js";
import { rowWriter } from "../files/write-rows.js";
import { pick } from "../flag-types.js";
import { FLAGS, flagsNamed, MODEL_FLAGS, READ_FLAGS, RUN_FLAGS } from "../flags.js";
import { invalidOption, show } from "../internals.js";
import { note } from "../terminal.js";

export const predict: Command = {
  name: "predict",
  summary: "Add a saved model's clusters to the rows of a file",
  operands: ["FILE..."],
  example: "penguins.json --model model.json",
  flags: {
    Main: {
      model: { ...FLAGS.model, help: "A file that fit saved, or the folder of a Spark KMeansModel" },
      output: { ...FLAGS.output, help: "Where to write the rows. By default CSV goes to standard output" },
      columns: { ...FLAGS.columns, help: "For a model without column names: the columns, in the model's order" },
      ...flagsNamed("outputFormat", "stream", "quiet"),
    },
    "In place of the model's own": flagsNamed("handleInvalid", "predictionCol", "distanceCol", "probabilityCol"),
    Reading: READ_FLAGS,
    Running: RUN_FLAGS,
  },

  async run(files, values) {
    const { output = "-", stream } = values;
    if (values.model === undefined)
      throw invalidOption("predict needs --model: a file that fit saved, or a Spark model.");
    const writeRows = rowWriter(output, values);
    await checkOutputs({ "--output": output }, files, { "--model": values.model });

    const original = await openModel(values.model);
    const features = featuresOf(original);
    if (features && values.columns) throw invalidOption("The model finds its columns by name, so leave out --columns.");
    if (values.probabilityCol && !("probabilityCol" in original.options)) {
      throw invalidOption("--probability-col is for a model that was fitted with --algorithm soft.");
    }
    const saved = original.toJSON();
    const model = loadModel({ ...saved, options: { ...(saved.options as object), ...pick(values, MODEL_FLAGS) } });

    const columns = features ?? values.columns;
    const source = await openSource(files, values, { columns, keepOtherColumns: true, stream, model });
    if (!columns) {
      const shown = source.features.slice(0, 12).map(show).join(", ") + (source.features.length > 12 ? ", ..." : "");
      note(`The model has no column names, so it gets ${shown} in that order. Choose others with --columns.`);
    }
    await writeOutputs([[output, (path) => writeRows(path, model, source)]]);
  },
};
