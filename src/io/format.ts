import type { Input } from "./input.js";
import type { ReadFormat } from "./options.js";
import { startsWith } from "./source.js";

const EXTENSIONS = new Map<string, ReadFormat>([
  ["csv", "csv"],
  ["tsv", "tsv"],
  ["tab", "tsv"],
  ["json", "json"],
  ["jsonl", "jsonl"],
  ["ndjson", "jsonl"],
  ["arrow", "arrow"],
  ["arrows", "arrow"],
  ["feather", "arrow"],
  ["ipc", "arrow"],
  ["parquet", "parquet"],
  ["pq", "parquet"],
  ["npy", "npy"],
  ["npz", "npz"],
  ["safetensors", "safetensors"],
  ["fvecs", "fvecs"],
  ["ivecs", "ivecs"],
  ["bvecs", "bvecs"],
  ["xlsx", "xlsx"],
  ["xlsm", "xlsx"],
  ["libsvm", "libsvm"],
  ["svm", "libsvm"],
  ["svmlight", "libsvm"],
  ["vec", "word2vec"],
]);

export const SIGNATURES = { arrowFile: "ARROW1", arrowStream: "\xff\xff\xff\xff", parquet: "PAR1", npy: "\x93NUMPY" };

const UNREADABLE: [signature: string, advice: string][] = [
  ["\xd0\xcf\x11\xe0", "an Excel workbook in the old .xls format, or one with a password. Save it as a plain .xlsx"],
  ["FEA1", "Feather version 1. Save it as version 2"],
  ["PARE\x15", "encrypted Parquet. Decrypt it first"],
  ["\x28\xb5\x2f\xfd", "compressed with Zstandard. Unpack it, or use gzip"],
  ["\xfd7zXZ", "compressed with xz. Unpack it, or use gzip"],
  ["BZh91AY", "compressed with bzip2. Unpack it, or use gzip"],
  ["\x89HDF", "HDF5. Save the table as Parquet or NPY"],
  ["SQLite format 3\0", "an SQLite database. Export the table as CSV"],
];

/** The format that a file's extension stands for, with or without ".gz" after it. */
export function formatOfName(name: string): ReadFormat | undefined {
  return EXTENSIONS.get(/\.(\w+?)(?:\.gz)?$/.exec(name.toLowerCase())?.[1] ?? "");
}

/** The binary format that a file's first bytes declare, if any. */
export function formatOfSignature(input: Input, head: Uint8Array): ReadFormat | "zip" | undefined {
  // The byte after each printable signature tells it from a column that happens to be called PAR1.
  if (startsWith(head, `${SIGNATURES.arrowFile}\0`) || startsWith(head, SIGNATURES.arrowStream)) return "arrow";
  if (startsWith(head, `${SIGNATURES.parquet}\x15`)) return "parquet";
  if (startsWith(head, SIGNATURES.npy)) return "npy";
  if (startsWith(head, "PK\x03\x04") || startsWith(head, "PK\x05\x06")) return "zip";
  // Safetensors has no signature, but a short length in 64 bits and a JSON object.
  if (startsWith(head.subarray(4), '\0\0\0\0{"')) return "safetensors";
  const other = UNREADABLE.find(([signature]) => startsWith(head, signature));
  if (other) throw input.error(`this is ${other[1]}.`);
  return undefined;
}
