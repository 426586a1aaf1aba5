import { messageOf, show } from "../../core/errors.js";
import type { Input } from "../input.js";
import { decodeText } from "./decode.js";
import { findTable } from "./json-shapes.js";
import { inFileOrder, isRecord, parseJson } from "./json-syntax.js";
import { parseLines } from "./lines.js";
import type { Row, RowSource } from "./rows.js";

const MAX_DOCUMENT_BYTES = 2 ** 28;
const ROWS_PER_STEP = 4096;

/** One JSON document. It has to be parsed whole. */
export async function jsonRows(input: Input): Promise<RowSource> {
  const size = await input.source.size();
  if (size > MAX_DOCUMENT_BYTES) {
    const reason = `the limit for one JSON document is ${MAX_DOCUMENT_BYTES} bytes, and it has ${size}. Save it as JSON Lines.`;
    throw input.error(reason, { code: "LIMIT_EXCEEDED" });
  }
  input.checkBatchBytes(size);
  let text = "";
  for await (const piece of decodeText(input)) text += piece;
  const document = parse(input, text);
  const { items, names, keys = [] } = findTable(input, document, text);
  const order = (members: string[]): string[] => inFileOrder(members, text, items === document ? 2 : 3);
  const shaper = new Shaper(input, "record", names);
  return {
    names: shaper.names,
    roles: new Map(keys.map((name) => [name, "a key"])),
    unit: "record",
    *rows() {
      for (let first = 0; first < items.length; first += ROWS_PER_STEP) {
        yield items.slice(first, first + ROWS_PER_STEP).flatMap((item, i) => shaper.shape(item, first + i + 1, order));
      }
    },
  };
}

/** One JSON value on each line. */
export function jsonLinesRows(input: Input): RowSource {
  const shaper = new Shaper(input, "line");
  return {
    names: shaper.names,
    unit: "line",
    rows: () =>
      parseLines(input, (text, line) => {
        if (/^\s*(#|\/\/|```)/.test(text)) {
          input.omit("its comments");
          return [];
        }
        return shaper.shape(parse(input, text, line), line, (keys) => inFileOrder(keys, text, 1));
      }),
  };
}

function parse(input: Input, text: string, line?: number): unknown {
  try {
    return parseJson(text, () => input.omit("its comments"));
  } catch (cause) {
    const position = /position (\d+)/.exec(messageOf(cause))?.[1];
    const found = position === undefined ? undefined : text.slice(0, Number(position)).split(/\r\n?|\n/).length;
    const detail = messageOf(cause).replace(/[\s\p{Cc}]+/gu, " ");
    throw input.error(`this is not valid JSON (${detail}).`, { line: line ?? found, cause });
  }
}

/** Turns records, arrays or single values into rows, and learns the column names on the way. */
class Shaper {
  readonly names: (string | undefined)[];
  private readonly positions = new Map<string, number>();
  private first: { kind: string; line: number; isHeader: boolean } | undefined;

  constructor(
    private readonly input: Input,
    private readonly unit: RowSource["unit"],
    names: string[] = [],
  ) {
    this.names = [...names];
  }

  /** `order` puts the keys of this item, if it is the first record, as the file has them. */
  shape(item: unknown, line: number, order: (keys: string[]) => string[]): Row[] {
    if (item === null) return [{ cells: [], line }];
    if (!this.first && isRecord(item)) for (const key of order(Object.keys(item))) this.positionOf(key);
    const kind = isRecord(item) ? "an object" : Array.isArray(item) ? "an array" : "a single value";
    this.first ??= { kind, line, isHeader: this.begin(item) };
    if (kind !== this.first.kind)
      throw this.error(line, `${show(item)} follows rows that are each ${this.first.kind}.`);
    if (this.first.isHeader && line === this.first.line) return [];
    if (isRecord(item)) return [{ cells: this.cellsOf(item), line }];

    const cells = Array.isArray(item) ? item : [item];
    if (cells.length !== this.names.length) {
      throw this.error(line, `the row has ${cells.length} values, but the table has ${this.names.length} columns.`);
    }
    return [{ cells, line }];
  }

  /** Names the columns from the first row, and says whether that row is a header. */
  private begin(item: unknown): boolean {
    if (isRecord(item) || this.names.length > 0) return false;
    const cells = Array.isArray(item) ? item : [item];
    this.input.checkColumnCount(cells.length);
    const isHeader = this.input.options.header ?? (cells === item && cells.every((cell) => typeof cell === "string"));
    for (const cell of cells) this.names.push(isHeader ? String(cell ?? "") : undefined);
    return isHeader;
  }

  private cellsOf(record: Record<string, unknown>): unknown[] {
    const cells: unknown[] = [];
    for (const key of Object.keys(record)) cells[this.positionOf(key)] = record[key];
    return cells;
  }

  private positionOf(key: string): number {
    let position = this.positions.get(key);
    if (position === undefined) {
      position = this.names.push(key) - 1;
      this.positions.set(key, position);
      this.input.checkColumnCount(this.names.length);
    }
    return position;
  }

  private error(line: number, reason: string): Error {
    return this.unit === "line" ? this.input.error(reason, { line }) : this.input.error(`in record ${line}, ${reason}`);
  }
}
