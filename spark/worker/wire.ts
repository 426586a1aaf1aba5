// A message is JSON whose typed arrays are kept apart, in binary: the length of the JSON as a little-endian u32, the
// JSON, and then the arrays, each starting at a multiple of 8 bytes. In the JSON an object stands for each of them.

const ARRAYS = { float64: Float64Array, float32: Float32Array, int32: Int32Array, uint32: Uint32Array };
const ALIGNMENT = 8;
const LENGTH_BYTES = 4;
/** Shorter arrays are not worth a second look. */
const LEAST_SPARSE_LENGTH = 256;

type Numbers = InstanceType<(typeof ARRAYS)[keyof typeof ARRAYS]>;

type StandIn =
  | { readonly $array: keyof typeof ARRAYS; readonly at: number; readonly length: number }
  | { readonly $sparse: number; readonly indices: Uint32Array; readonly values: Float64Array }
  | { readonly $number: string };

const aligned = (bytes: number): number => Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;

/** The centres and sums of sparse rows are mostly zeros. Undefined if under half of these values are. */
function asSparse(dense: Float64Array): StandIn | undefined {
  let count = 0;
  for (let at = 0; at < dense.length; at++) if (dense[at] !== 0) count++;
  if (2 * count > dense.length) return undefined;
  const [indices, values] = [new Uint32Array(count), new Float64Array(count)];
  for (let at = 0, entry = 0; entry < count; at++) {
    if (dense[at] === 0) continue;
    indices[entry] = at;
    values[entry++] = dense[at];
  }
  return { $sparse: dense.length, indices, values };
}

export function pack(message: unknown): Buffer {
  const arrays: [at: number, array: Numbers][] = [];
  let size = 0;
  const standIn = (_: string, value: unknown): unknown => {
    if (typeof value === "number") return Number.isFinite(value) ? value : { $number: String(value) };
    if (!ArrayBuffer.isView(value)) return value;
    const sparse = value instanceof Float64Array && value.length >= LEAST_SPARSE_LENGTH && asSparse(value);
    if (sparse) return sparse;
    const [name] = Object.entries(ARRAYS).find(([, Type]) => value instanceof Type) ?? [];
    const [at, array] = [size, value as Numbers];
    arrays.push([at, array]);
    size += aligned(array.byteLength);
    return { $array: name, at, length: array.length };
  };
  const json = Buffer.from(JSON.stringify(message ?? null, standIn));
  const body = aligned(LENGTH_BYTES + json.length);
  const packed = Buffer.alloc(body + size);
  packed.writeUInt32LE(json.length);
  packed.set(json, LENGTH_BYTES);
  for (const [at, array] of arrays)
    packed.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), body + at);
  return packed;
}

/** Dense arrays are views of `packed`, which must start at a multiple of 8 in its buffer. */
export function unpack<Message>(packed: Buffer): Message {
  const end = LENGTH_BYTES + packed.readUInt32LE();
  const body = packed.byteOffset + aligned(end);
  return JSON.parse(packed.toString("utf8", LENGTH_BYTES, end), (_, value: StandIn | null) => {
    if (typeof value !== "object" || value === null) return value;
    if ("$array" in value) return new ARRAYS[value.$array](packed.buffer as ArrayBuffer, body + value.at, value.length);
    if ("$number" in value) return Number(value.$number);
    if (!("$sparse" in value)) return value;
    const dense = new Float64Array(value.$sparse);
    for (let entry = 0; entry < value.indices.length; entry++) dense[value.indices[entry]] = value.values[entry];
    return dense;
  });
}
