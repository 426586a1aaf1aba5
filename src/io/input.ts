import type { RecordBatch } from "apache-arrow";
import { KMeansError, messageOf, show } from "../core/errors.js";
import { ceilLog2, powerOfTwo } from "../core/math.js";
import { detailsOf, type Message, mention, say } from "../core/message.js";
import type { ReadOptions } from "./options.js";
import type { ByteSource } from "./source.js";
import { type Problem, TableError } from "./table-error.js";

const DEFAULT_MAX_BYTES = 2 ** 31;
const MAX_COLUMNS = 100_000;
/** Centres are dense, however sparse the rows. */
const MAX_VECTOR_SIZE = 2 ** 22;
const MAX_LISTED = 20;
const BATCH_BYTES = 2 ** 24;
const MAX_BATCH_ROWS = 2 ** 16;

export const NO_ROWS = "the table has no rows.";

/** One pass over a file's rows. */
export type Batches = () => AsyncIterable<RecordBatch>;

/** A file being read: its bytes, its options, its limits, and the means to say what is wrong with it. */
export class Input {
  constructor(
    readonly name: string,
    public source: ByteSource,
    readonly options: ReadOptions,
    /** Whether every batch will be kept, so that the limit on memory applies to their sum. */
    private readonly whole: boolean,
    /** What the caller has been told. The parts of one table share it, so that they do not all say the same. */
    private readonly reported = new Set<string>(),
  ) {}

  /** Another file of the same table, or a file inside this one. */
  related(name: string, source: ByteSource, options = this.options): Input {
    return new Input(name, source, options, this.whole, this.reported);
  }

  error(reason: string | Message, problem: Problem = {}): TableError {
    const place = problem.line === undefined ? this.name : `${this.name}, line ${problem.line}`;
    return new TableError(say`${place}: ${reason}`, problem);
  }

  damaged(detail: string, cause?: unknown): TableError {
    return this.error(`the file is damaged or cut short (${detail}).`, { cause });
  }

  /** Whatever a decoder trips over is the file's fault. */
  blame(error: unknown): KMeansError {
    return error instanceof KMeansError ? error : this.damaged(messageOf(error), error);
  }

  warn(message: string | Message): void {
    if (!this.isNews(detailsOf(message).message)) return;
    const details = detailsOf(say`${this.name}: ${message}`);
    this.options.onWarning?.(details.message);
    this.options.onWarningDetails?.(details);
  }

  /** Reports something in the file, such as "its comments", that the table does not hold. */
  omit(what: string): void {
    if (this.isNews(what)) this.options.onOmission?.(what);
  }

  private isNews(text: string): boolean {
    return this.reported.size < this.reported.add(text).size;
  }

  /** Reads a range that the file itself claims to hold. */
  async readClaimed(start: number, length: number, what: string): Promise<Uint8Array> {
    await this.checkClaim(start, length, what);
    this.checkBatchBytes(length);
    return this.source.read(start, length);
  }

  async checkClaim(start: number, length: number, what: string): Promise<void> {
    const size = await this.source.size();
    if (start >= 0 && length >= 0 && start + length <= size) return;
    throw this.damaged(`${what} claims ${length} bytes from byte ${start}, but the file holds ${size}`);
  }

  checkTableBytes(bytes: number): void {
    if (this.whole) this.checkBatchBytes(bytes);
  }

  checkBatchBytes(bytes: number): void {
    const limit = this.options.maxBytes ?? DEFAULT_MAX_BYTES;
    if (bytes <= limit) return;
    const advice = this.whole ? mention.code("batches", " Read it in batches.") : "";
    throw this.error(say`it needs at least ${bytes} bytes at once, and the limit is ${limit}.${advice}`, {
      code: "LIMIT_EXCEEDED",
      hints: [{ option: "maxBytes", value: powerOfTwo(ceilLog2(bytes) + 1), when: "if there is enough memory" }],
    });
  }

  checkColumnCount(count: number): void {
    if (count <= MAX_COLUMNS) return;
    throw this.error(`it has ${count} columns or more, and the limit is ${MAX_COLUMNS}.`, { code: "LIMIT_EXCEEDED" });
  }

  checkVectorSize(size: number, line?: number): void {
    if (size <= MAX_VECTOR_SIZE) return;
    const reason = `a sparse vector has ${size} columns or more, and the limit is ${MAX_VECTOR_SIZE}.`;
    throw this.error(reason, { code: "LIMIT_EXCEEDED", line });
  }

  /** The positions of the columns to return. */
  selectColumns(names: readonly string[]): number[] {
    this.checkColumnCount(names.length);
    const { columns, exclude = [], keepOtherColumns } = this.options;
    const all = names.map((_, position) => position);
    const asked = columns ? this.findColumns(names, columns) : all;
    const excluded = new Set(this.findColumns(names, exclude));
    if (keepOtherColumns) return all;
    const selected = asked.filter((position) => !excluded.has(position));
    if (selected.length > 0 || excluded.size === 0) return selected;
    throw this.error(say`${mention.name("exclude")} leaves no column to read.`);
  }

  findColumns(names: readonly string[], wanted: readonly string[]): number[] {
    const positions = new Map(names.map((name, position) => [name.normalize(), position]));
    return [...new Set(wanted)].map((name) => {
      const position = positions.get(name.normalize());
      if (position !== undefined) return position;
      throw this.error(`there is no column ${show(name)}. Its columns are ${listed(names.map(show))}.`);
    });
  }
}

export function listed(items: readonly string[]): string {
  return items.slice(0, MAX_LISTED).join(", ") + (items.length > MAX_LISTED ? ", ..." : "");
}

export function rowsPerBatch(bytesPerRow: number): number {
  return Math.max(1, Math.min(MAX_BATCH_ROWS, Math.floor(BATCH_BYTES / bytesPerRow)));
}
