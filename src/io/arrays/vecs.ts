// The formats of faiss and the SIFT benchmarks: each row is its length as a 32-bit integer, and then its values.
import { Float32, Int32, Uint8 } from "apache-arrow";
import type { Input } from "../input.js";
import { viewOf } from "../source.js";
import type { StoredArray } from "./stored-array.js";

const LENGTH_BYTES = 4;
const TYPES = { fvecs: Float32, ivecs: Int32, bvecs: Uint8 };

export async function vecsArray(input: Input, format: keyof typeof TYPES): Promise<StoredArray> {
  const type = new TYPES[format]();
  const itemBytes = type.ArrayType.BYTES_PER_ELEMENT;
  const cols = viewOf(await input.readClaimed(0, LENGTH_BYTES, "the first row")).getInt32(0, true);
  const valueBytes = cols * itemBytes;
  const rowBytes = LENGTH_BYTES + valueBytes;
  const size = await input.source.size();
  if (cols < 1 || size % rowBytes !== 0) throw input.damaged(`${size} bytes are not whole rows of ${cols} values`);

  async function readItems(first: number, count: number): Promise<Uint8Array> {
    const [firstRow, rows] = [first / cols, count / cols];
    const bytes = await input.readClaimed(firstRow * rowBytes, rows * rowBytes, "the rows");
    const view = viewOf(bytes);
    const items = new Uint8Array(rows * valueBytes);
    for (let row = 0; row < rows; row++) {
      const length = view.getInt32(row * rowBytes, true);
      if (length !== cols)
        throw input.damaged(`row ${firstRow + row + 1} claims ${length} values, and the first ${cols}`);
      items.set(bytes.subarray(row * rowBytes + LENGTH_BYTES, (row + 1) * rowBytes), row * valueBytes);
    }
    return items;
  }

  return { type, itemBytes, fortranOrder: false, shape: [size / rowBytes, cols], readItems };
}
