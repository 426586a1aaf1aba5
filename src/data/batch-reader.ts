import { show } from "../core/errors.js";
import { mention, say } from "../core/message.js";
import { invalidOption } from "../core/options.js";
import { checkShape, columnChoice, type InputRequest, readWeights } from "./input.js";
import { readData } from "./read-data.js";
import { invalidData } from "./row-source.js";
import type { ColumnChoice, Table } from "./table.js";

/** Reads each batch with the columns and the weighting that the first one settled. Errors count rows within the batch. */
export class BatchReader {
  rows = 0;
  head: Pick<Table, "features" | "columns" | "warnings"> = {};
  #cols = 0;
  #request: InputRequest;
  #choice: ColumnChoice;
  readonly #choosesFeatures: boolean;

  constructor(request: InputRequest) {
    this.#request = request;
    this.#choice = columnChoice(request);
    this.#choosesFeatures = !request.space && !this.#choice.features;
  }

  read(batch: unknown): { table: Table; weights: Float64Array | undefined } {
    if (typeof batch !== "object" || batch === null) {
      throw invalidData(`A batch source must yield batches of rows, but yielded ${show(batch)}.`);
    }
    const table = readData(batch, this.#choice);
    const { count, cols } = table.source;
    if (count === 0) return { table, weights: undefined };
    if (this.rows === 0) checkShape(table, this.#request);
    else this.#checkLikeHead(table);

    const all = this.#request.weights as number[] | undefined;
    if (all && this.#request.weighting !== "ignored" && all.length < this.rows + count) {
      throw invalidOption(say`${mention.option("weights")} has ${all.length} values, but the data has more rows.`);
    }
    let weights = readWeights(table, { ...this.#request, weights: all?.slice(this.rows, this.rows + count) });
    // An opaque image has no weights, but the next may be transparent.
    if (table.alpha && this.#request.weighting !== "ignored") weights ??= new Float64Array(count).fill(1);
    if (this.rows === 0) {
      const { features = this.#choice.features, columns, warnings } = table;
      this.head = { features, columns, warnings };
      this.#cols = cols;
      this.#choice = { ...this.#choice, features, columns, partial: true };
      this.#request = { ...this.#request, weighting: weights ? "required" : "ignored" };
    }
    this.rows += count;
    return { table, weights };
  }

  #checkLikeHead({ source: { cols }, numericColumns }: Table): void {
    if (cols !== this.#cols) {
      throw invalidData(
        say`${mention.row(0)} starts a batch of ${cols} columns, but the rows before it have ${this.#cols}.`,
      );
    }
    const { features } = this.head;
    const late = this.#choosesFeatures && features && numericColumns?.(features)[0];
    if (!late) return;
    throw invalidData(
      say`${mention.row(0)} starts a batch with numbers in column ${mention.column(late)}, which had none before. Name the columns to cluster with ${mention.option("features", "the option features")}.`,
    );
  }
}
