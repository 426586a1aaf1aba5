import { type Data, DataType, makeData, type Utf8 } from "apache-arrow";
import { isListType, isTextType } from "./types.js";

/**
 * Fills one Arrow column with stored values, as `storedValues` returns them. Arrow's own builders would round
 * nanoseconds and decimals through floating point, and are several times slower.
 */
export interface Builder {
  /** Null and undefined are missing values. */
  push(value: unknown): void;
  finish(): Data;
}

/** `length` is exactly how many values will be pushed. */
export function builderFor(type: DataType, length: number): Builder {
  if (DataType.isNull(type)) return { push() {}, finish: () => makeData({ type, length }) };
  if (DataType.isBool(type)) return new BoolBuilder(type, length);
  if (isTextType(type) || DataType.isBinary(type)) return new BytesBuilder(type, length);
  if (DataType.isDecimal(type) || DataType.isFixedSizeBinary(type)) return new WideBuilder(type, length);
  if (DataType.isStruct(type)) return new StructBuilder(type, length);
  if (isListType(type) || DataType.isMap(type)) return new ListBuilder(type, length);
  return new NumberBuilder(type, length);
}

export function buildColumn(type: DataType, values: readonly unknown[]): Data {
  const builder = builderFor(type, values.length);
  for (const value of values) builder.push(value);
  return builder.finish();
}

abstract class NullableBuilder<Value> implements Builder {
  private row = 0;
  private nullCount = 0;
  private nullBitmap: Uint8Array | undefined;

  constructor(
    protected readonly type: DataType,
    protected readonly length: number,
  ) {}

  protected abstract set(row: number, value: Value): void;
  protected skip(_row: number): void {}
  protected abstract buffers(): object;

  push(value: unknown): void {
    const row = this.row++;
    if (value !== null && value !== undefined) {
      this.set(row, value as Value);
      return;
    }
    this.nullBitmap ??= new Uint8Array(Math.ceil(this.length / 64) * 8).fill(0xff);
    this.nullBitmap[row >> 3] &= ~(1 << (row & 7));
    this.nullCount++;
    this.skip(row);
  }

  finish(): Data {
    const { type, length, nullCount, nullBitmap } = this;
    return makeData({ type: type as Utf8, length, nullCount, nullBitmap, ...this.buffers() });
  }
}

class NumberBuilder extends NullableBuilder<number | bigint> {
  private readonly data = new this.type.ArrayType(this.length);

  protected set(row: number, value: number | bigint): void {
    this.data[row] = value;
  }

  protected buffers(): object {
    return { data: this.data };
  }
}

class BoolBuilder extends NullableBuilder<boolean> {
  private readonly data = new Uint8Array(Math.ceil(this.length / 64) * 8);

  protected set(row: number, value: boolean): void {
    if (value) this.data[row >> 3] |= 1 << (row & 7);
  }

  protected buffers(): object {
    return { data: this.data };
  }
}

/** Decimals, as 32-bit words from the lowest up, and byte strings of one length. */
class WideBuilder extends NullableBuilder<bigint | Uint8Array> {
  private readonly stride = makeData({ type: this.type as Utf8 }).stride;
  private readonly data = new this.type.ArrayType(this.length * this.stride);

  protected set(row: number, value: bigint | Uint8Array): void {
    if (typeof value !== "bigint") {
      this.data.set(value, row * this.stride);
      return;
    }
    for (let word = 0; word < this.stride; word++) {
      this.data[row * this.stride + word] = Number(BigInt.asUintN(32, value >> BigInt(32 * word)));
    }
  }

  protected buffers(): object {
    return { data: this.data };
  }
}

const utf8 = new TextEncoder();

class BytesBuilder extends NullableBuilder<string | Uint8Array> {
  private readonly valueOffsets = new Int32Array(this.length + 1);
  private data = new Uint8Array(this.length * 4);

  protected set(row: number, value: string | Uint8Array): void {
    const start = this.valueOffsets[row];
    const needed = start + value.length * (typeof value === "string" ? 3 : 1);
    if (needed > this.data.length) {
      const larger = new Uint8Array(Math.max(needed, this.data.length * 2));
      larger.set(this.data);
      this.data = larger;
    }
    if (typeof value !== "string") this.data.set(value, start);
    this.valueOffsets[row + 1] = start + (typeof value === "string" ? this.encode(value, start) : value.length);
  }

  /** Short ASCII is copied by hand, because a call to the encoder costs more than the copy. */
  private encode(text: string, start: number): number {
    const { data } = this;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code > 0x7f || i > 64) return utf8.encodeInto(text, data.subarray(start)).written;
      data[start + i] = code;
    }
    return text.length;
  }

  protected override skip(row: number): void {
    this.valueOffsets[row + 1] = this.valueOffsets[row];
  }

  protected buffers(): object {
    return { valueOffsets: this.valueOffsets, data: this.data.slice(0, this.valueOffsets[this.length]) };
  }
}

class ListBuilder extends NullableBuilder<readonly unknown[]> {
  private readonly valueOffsets = new Int32Array(this.length + 1);
  private readonly lists: (readonly unknown[])[] = [];

  protected set(row: number, value: readonly unknown[]): void {
    this.lists.push(value);
    this.valueOffsets[row + 1] = this.valueOffsets[row] + value.length;
  }

  protected override skip(row: number): void {
    this.set(row, DataType.isFixedSizeList(this.type) ? new Array(this.type.listSize) : []);
  }

  protected buffers(): object {
    const items = builderFor(this.type.children[0].type, this.valueOffsets[this.length]);
    for (const list of this.lists) for (const item of list) items.push(item);
    return { valueOffsets: this.valueOffsets, child: items.finish() };
  }
}

class StructBuilder extends NullableBuilder<Record<string, unknown>> {
  private readonly members = this.type.children.map((field) => builderFor(field.type, this.length));

  protected set(_row: number, value: Record<string, unknown>): void {
    for (const [i, member] of this.members.entries()) member.push(value[this.type.children[i].name]);
  }

  protected override skip(): void {
    for (const member of this.members) member.push(null);
  }

  protected buffers(): object {
    return { children: this.members.map((member) => member.finish()) };
  }
}
