import { saveModel, writeSparkModel } from "../../node.js";
import type { Command } from "../arguments.js";
import { featuresOf, isFolder, openModel } from "../files/models.js";
import { checkOutputs, writeOutputs } from "../files/outputs.js";
import { flagsNamed } from "../flags.js";
import { invalidOption, show } from "../internals.js";
import { note } from "../terminal.js";

export const convert: Command = {
  name: "convert",
  summary: "Turn a saved model into a Spark folder, or the reverse",
  operands: ["FROM", "TO"],
  example: "model.json spark-model",
  flags: { Main: flagsNamed("quiet") },

  async run([from, to]) {
    const model = await openModel(from);
    if (await isFolder(from)) {
      await checkOutputs({ TO: to }, []);
      await writeOutputs([[to, (path) => saveModel(model, path)]]);
      for (const warning of model.summary.warnings) note(warning);
      return;
    }
    if (to === "-" || /\.json$/i.test(to))
      throw invalidOption(`${from} is JSON already, so TO must name a Spark folder.`);
    await writeSparkModel(model, to);
    const features = featuresOf(model);
    if (features) note(`Spark keeps no column names. Give it ${features.map(show).join(", ")}, in that order.`);
  },
};
