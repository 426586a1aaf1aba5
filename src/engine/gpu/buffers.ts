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
] as const;

export type Binding = (typeof BINDINGS)[number];
export type Buffers = Partial<Record<Binding, GPUBuffer>>;

/** What a buffer is for. The host can map only a "readback" buffer. */
export type Role = Binding | "readback";

export function usageOf(role: Role): number {
  if (role === "readback") return MAP_READ | COPY_DST;
  return role === "batch" || role === "chunk" ? UNIFORM | COPY_DST : STORAGE | COPY_SRC | COPY_DST;
}

/** Room for a Batch or a Chunk. */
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
] as const;

export type BatchFields = Partial<Record<(typeof BATCH_FIELDS)[number], number>>;

export function encodeBatch(fields: BatchFields): Uint32Array {
  return Uint32Array.from(BATCH_FIELDS, (name) => fields[name] ?? 0);
}

export function encodeChunk(
  fields: Record<"first" | "centers" | "vectorsAt" | "marginsAt" | "relative", number>,
): Uint32Array {
  const [relativeBits] = new Uint32Array(Float32Array.of(fields.relative).buffer);
  return Uint32Array.of(fields.first, fields.centers, fields.vectorsAt, fields.marginsAt, relativeBits);
}
