import type { RecordBatch } from "apache-arrow";
import { show } from "../core/errors.js";
import { ceilLog2, powerOfTwo } from "../core/math.js";
import { type Message, mention, say } from "../core/message.js";
import type { ReadOptions } from "./options.js";
import type { ByteSource } from "./source.js";
import { type Problem, TableError } from "./table-error.js";

const DEFAULT_MAX_BYTES = 2 ** 31;
const MAX_COLUMNS = 100_000;
const BATCH_BYTES = 2 ** 24;
const MAX_BATCH_ROWS = 2 ** 16;

export const NO_ROWS = "the table has no rows.";

/** One pass over a file's rows. */
export type Batches = () => AsyncIterable<RecordBatch>;

/** A file being read: its bytes, its options, its limits, and the means to say what is wrong with it. */
export class Input {
  private readonly warnings = new Set<string>();

  constructor(
    readonly name: string,
    public source: ByteSource,
    readonly options: ReadOptions,
    /** Whether every batch will be kept, so that the limit on memory applies to their sum. */
    private readonly whole: boolean,
  ) {}

  error(reason: string | Message, problem: Problem = {}): TableError {
    const place = problem.line === undefined ? this.name : `${this.name}, line ${problem.line}`;
    return new TableError(say`${place}: ${reason}`, problem);
  }

  damaged(detail: string, cause?: unknown): TableError {
    return this.error(`the file is damaged or cut short (${detail}).`, { cause });
  }

  warn(message: string): void {
    if (this.warnings.has(message)) return;
    this.warnings.add(message);
    this.options.onWarning?.(`${this.name}: ${message}`);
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

  /** The positions of the columns to return. */
  selectColumns(names: readonly string[]): number[] {
    this.checkColumnCount(names.length);
    const { columns, keepOtherColumns } = this.options;
    const asked = columns && this.findColumns(names, columns);
    return asked && !keepOtherColumns ? asked : names.map((_, position) => position);
  }

  findColumns(names: readonly string[], wanted: readonly string[]): number[] {
    const positions = new Map(names.map((name, position) => [name.normalize(), position]));
    return [...new Set(wanted)].map((name) => {
      const position = positions.get(name.normalize());
      if (position !== undefined) return position;
      const listed = names.slice(0, 20).map(show).join(", ") + (names.length > 20 ? ", ..." : "");
      throw this.error(`there is no column ${show(name)}. Its columns are ${listed}.`);
    });
  }
}

export function rowsPerBatch(bytesPerRow: number): number {
  return Math.max(1, Math.min(MAX_BATCH_ROWS, Math.floor(BATCH_BYTES / bytesPerRow)));
}
