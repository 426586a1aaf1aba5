/** The host's side of shaders/buffers.wgsl. */

// Node has no GPUBufferUsage global.
const MAP_READ = 0x01;
const COPY_SRC = 0x04;
const COPY_DST = 0x08;
const UNIFORM = 0x40;
const STORAGE = 0x80;

/** In the order of their binding numbers. */
export const BINDINGS = [
  "batch",
  "chunk",
  "arrivals",
  "tile",
  "rows",
  "list",
  "vectors",
  "margins",
  "leaders",
  "labels",
  "report",
  "sums",
  "contenders",
  "choice",
  "candidates",
  "weights",
] as const;

export type Binding = (typeof BINDINGS)[number];
export type Buffers = Partial<Record<Binding, GPUBuffer>>;

/** What a buffer is for. The host can map only a "readback" buffer. */
export type Role = Binding | "readback";

export function usageOf(role: Role): number {
  if (role === "readback") return MAP_READ | COPY_DST;
  return ["batch", "chunk", "choice"].includes(role) ? UNIFORM | COPY_DST : STORAGE | COPY_SRC | COPY_DST;
}

/** Room for a Batch, a Chunk or a Choice. */
export const UNIFORM_BYTES = 48;
export const LEADER_BYTES = 12;

const BATCH_FIELDS = [
  "firstSlot",
  "slots",
  "listed",
  "rowOffset",
  "position",
  "interleave",
  "depth",
  "keep",
  "splits",
  "remembers",
  "width",
  "firstLine",
] as const;

export type BatchFields = Partial<Record<(typeof BATCH_FIELDS)[number], number>>;

export function encodeBatch(fields: BatchFields): Uint32Array {
  return Uint32Array.from(BATCH_FIELDS, (name) => fields[name] ?? 0);
}

function bitsOf(value: number): number {
  return new Uint32Array(Float32Array.of(value).buffer)[0];
}

export function encodeChunk(
  fields: Record<"first" | "centers" | "vectorsAt" | "marginsAt" | "relative", number>,
): Uint32Array {
  return Uint32Array.of(fields.first, fields.centers, fields.vectorsAt, fields.marginsAt, bitsOf(fields.relative));
}

export function encodeChoice(
  fields: Record<"byRow" | "weighs", boolean> & Record<"factorsAt" | "termScale" | "termLimit", number>,
): Uint32Array {
  const { byRow, weighs, factorsAt, termScale, termLimit } = fields;
  return Uint32Array.of(Number(byRow), Number(weighs), factorsAt, bitsOf(termScale), bitsOf(termLimit));
}
