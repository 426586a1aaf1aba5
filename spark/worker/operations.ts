// What Python may ask for. Each operation reads the list that follows its request, and replies once unless it says so.
import { fromRow } from "../../src/data/batches.js";
import type { RunOptions } from "../../src/engine/run-options.js";
import { ESTIMATORS } from "../../src/estimators/index.js";
import { loadModel } from "../../src/estimators/load-model.js";
import { modelOfSpark, readSparkModel } from "../../src/io/spark/read.js";
import { writeSparkModel } from "../../src/io/spark/write.js";
import { Field } from "../../src/model/field.js";
import type { SavedModel } from "../../src/model/format.js";
import type { Model } from "../../src/model/model.js";
import { type Block, BlockReader } from "./batches.js";
import { endPasses, overPartitions, readMerged } from "./driver.js";
import { type FitRequest, fit } from "./fit.js";
import { readFrames, readMessage, readMessages, reply, replyBytes } from "./frames.js";
import { compact, labelBlock, openModel, withFeatures } from "./models.js";
import { COST, TASKS, type Task } from "./tasks.js";

/** Each operation uses only some of these. */
export interface Request extends FitRequest {
  readonly operation: keyof typeof OPERATIONS;
  readonly run: RunOptions;
  readonly task: string;
  /** The name of the column of vectors. */
  readonly features: string;
  readonly path: string;
}

/** The only entry of the list. */
const readOne = <Message>(): Message => [...readMessages<Message>()][0];
const replyModel = (model: Model): void => reply(compact(model.toJSON()));

/** The model that `label` uses, and that model as it was last opened. */
let held: { readonly saved: SavedModel; options?: string; model?: Model };

function heldModel(options: object): Model {
  const key = JSON.stringify(options);
  if (held.options !== key)
    held = { ...held, options: key, model: openModel(held.saved, { distanceCol: undefined, ...options }) };
  return held.model as Model;
}

export const OPERATIONS = {
  /** Asks for passes, and then replies with the model, or with nothing if a stream has nothing to learn. */
  async fit(request: Request): Promise<void> {
    const start = readOne<SavedModel | undefined>();
    const saved = await fit(request, start && openModel(start));
    endPasses();
    if (saved) reply(withFeatures(saved, request.features));
    else replyBytes(new Uint8Array(0));
  },

  /** Asks for one pass. */
  cost({ options }: Request): void {
    const cost = overPartitions(COST, { model: readOne<SavedModel>(), options });
    endPasses();
    reply(cost ?? 0);
  },

  /** Reads the driver's request, and then a partition's rows. */
  async task({ task, run }: Request): Promise<void> {
    const request = readMessage<never>();
    reply(await (TASKS.get(task) as Task).run(readMessages<Block>(), request, run));
  },

  merge: ({ task }: Request): void => reply(readMerged(TASKS.get(task) as Task)),

  hold(): void {
    held = { saved: readOne() };
    reply(null);
  },

  /** Replies to each block of rows with the columns that the held model adds to it. */
  async label({ options, run }: Request): Promise<void> {
    const model = heldModel(options);
    const reader = new BlockReader(model.state.space.cols);
    for (const block of reader.read(readMessages<Block>())) {
      reply(await fromRow(reader.rows - block.count, () => labelBlock(model, block, run)));
    }
  },

  fromJSON: (): void => replyModel(loadModel(Buffer.concat([...readFrames()]).toString())),
  toJSON: (): void => replyBytes(Buffer.from(JSON.stringify(openModel(readOne())))),

  fromMllib(): void {
    const { metadata, centers } = readOne<{ metadata: object; centers: Float64Array[] }>();
    replyModel(modelOfSpark(new Field(metadata, "metadata"), centers));
  },

  async readSparkModel({ path }: Request): Promise<void> {
    readOne();
    replyModel(await readSparkModel(path));
  },

  async writeSparkModel({ features, options, path }: Request): Promise<void> {
    await writeSparkModel(openModel(withFeatures(readOne(), features), options), path);
    reply(null);
  },

  /** Each estimator's options and their defaults, to which the tests hold the params. */
  defaults(): void {
    readOne();
    const defaultsOf = (options: object): object =>
      Object.fromEntries(Object.entries(options).map(([name, { fallback }]) => [name, fallback ?? null]));
    reply(Object.fromEntries(ESTIMATORS.map(({ name, options }) => [name, defaultsOf(options)])));
  },
};
