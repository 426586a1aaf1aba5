import { KMeansError, show } from "../../core/errors.js";
import { writeAtomically } from "../../core/files/atomic-write.js";
import { fileError, ignoreMissing } from "../../core/files/file-errors.js";
import { mention, say } from "../../core/message.js";
import { invalidOption } from "../../core/options.js";
import { mix } from "../../data/row-hashes.js";
import { invalidData, readRow } from "../../data/row-source.js";
import { isCustomDivergence } from "../../divergences/custom.js";
import { invalidModel } from "../../model/field.js";
import { openSaved } from "../../model/open-saved.js";
import { readState } from "../../model/read-state.js";
import { type StreamBatch, sliceBatch } from "./batching.js";
import { restoreStream, type StreamingKMeansModel } from "./model.js";
import { STREAMING_RULES, type StreamingSettings } from "./settings.js";

/** What decides a stream's course, besides its rows. */
interface Course {
  readonly settings: StreamingSettings;
  readonly initialModel: StreamingKMeansModel | undefined;
  readonly batchSize: number | undefined;
}

/** How much of the source is consumed, with hashes by which to know that source again. */
interface Place {
  readonly rows: number;
  readonly firstRow: number;
  readonly lastRow: number;
}

const hashOf = (values: Float64Array): number => new Int32Array(values.buffer).reduce(mix, 1) >>> 0;

function modelHash(model: StreamingKMeansModel | undefined): number | null {
  const values = model?.stream.clusters.flatMap(({ center, weight }) => [...center, weight]);
  return values ? hashOf(Float64Array.from(values)) : null;
}

/** A saved model, with one more field, `checkpoint`, that says where in its source the stream stands. */
export class CheckpointFile {
  readonly #path: string | URL;
  readonly #course: Course;
  readonly #origin: number | null;
  #place: Place = { rows: 0, firstRow: 0, lastRow: 0 };

  constructor(path: string | URL, course: Course) {
    if (!globalThis.process?.getBuiltinModule) {
      throw new KMeansError("UNSUPPORTED", "A checkpoint file needs Node. Pass a function that stores the model.");
    }
    this.#path = path;
    this.#course = course;
    this.#origin = modelHash(course.initialModel);
  }

  /** The model in the file, if there is a file. */
  async restore(): Promise<StreamingKMeansModel | undefined> {
    const { readFile } = process.getBuiltinModule("node:fs/promises");
    try {
      const text = await readFile(this.#path, "utf8").catch(ignoreMissing);
      return text === undefined ? undefined : this.#open(text);
    } catch (error) {
      if (!(error instanceof KMeansError && error.code === "INVALID_MODEL")) throw fileError(error, "read", this.#path);
      throw invalidModel(say`Cannot resume from ${String(this.#path)}. ${error.parts}`, error);
    }
  }

  /** The batches, less the rows that the restored model has consumed. */
  async *remaining(batches: AsyncIterable<StreamBatch>): AsyncGenerator<StreamBatch> {
    const consumed = this.#place;
    let { firstRow } = consumed;
    let rows = 0;
    for await (const batch of batches) {
      const { first, table } = batch;
      const hashAt = (row: number): number => hashOf(readRow(table.source, row - first));
      rows = first + table.source.count;
      if (first === 0) firstRow = hashAt(0);
      if (consumed.rows > 0 && firstRow !== consumed.firstRow) throw this.#otherSource("its first row differs");
      if (first < consumed.rows && consumed.rows <= rows && hashAt(consumed.rows - 1) !== consumed.lastRow) {
        throw this.#otherSource(`its row ${consumed.rows - 1} differs`);
      }
      if (rows <= consumed.rows) continue;
      this.#place = { rows, firstRow, lastRow: hashAt(rows - 1) };
      yield sliceBatch(batch, Math.max(0, consumed.rows - first), table.source.count);
    }
    if (rows < consumed.rows) throw this.#otherSource(`it ended after ${rows} of the ${consumed.rows} rows consumed`);
  }

  /** The model must be the one after the latest of the `remaining` batches. */
  save(model: StreamingKMeansModel): Promise<void> {
    const checkpoint = { ...this.#place, batchSize: this.#course.batchSize ?? null, initialModel: this.#origin };
    return writeAtomically(this.#path, `${JSON.stringify({ ...model.toJSON(), checkpoint })}\n`);
  }

  #open(text: string): StreamingKMeansModel {
    const { settings, batchSize } = this.#course;
    const file = openSaved(text);
    const saved = file.get("checkpoint");
    if (!saved.optional) {
      throw invalidModel(
        say`It is a model, but no checkpoint. Pass it as ${mention.name("initialModel")}, and checkpoint to another path.`,
      );
    }
    const divergences = [settings.divergence].filter(isCustomDivergence);
    const model = restoreStream(readState(file, STREAMING_RULES, { divergences }), file);
    const then = { ...model.options, batchSize: saved.get("batchSize").optional?.count() };
    const quote = (value: unknown): string => (value === undefined ? "none" : show(value));
    for (const [name, value] of Object.entries({ ...settings, batchSize })) {
      const old = then[name as keyof typeof then];
      if (JSON.stringify(value) === JSON.stringify(old)) continue;
      const values = quote(old) === quote(value) ? "" : `: ${quote(old)}, not ${quote(value)}`;
      throw this.#otherOption(name, values);
    }
    if (this.#origin !== (saved.get("initialModel").optional?.count() ?? null)) throw this.#otherOption("initialModel");
    const [rows, firstRow, lastRow] = ["rows", "firstRow", "lastRow"].map((name) => saved.get(name).count());
    this.#place = { rows, firstRow, lastRow };
    return model;
  }

  #otherOption(name: string, values = ""): KMeansError {
    return invalidOption(
      say`The checkpoint ${String(this.#path)} was made with a different ${mention.name(name)}${values}. Use the same options, or delete it to start again.`,
    );
  }

  #otherSource(reason: string): KMeansError {
    return invalidData(
      say`The checkpoint ${String(this.#path)} is from another source: ${reason}. Replay the source from its start, or go on with new rows by passing the checkpoint's model as ${mention.name("initialModel")}, and another path.`,
    );
  }
}
