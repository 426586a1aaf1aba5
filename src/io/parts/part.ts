import type { Batches, Input } from "../input.js";
import type { ReadOptions } from "../options.js";
import type { ByteSource } from "../source.js";
import type { RowSource } from "../text/rows.js";

export const PARTITION_KEY = "a partition key";

/** One of several files that make up a table. */
export interface Part {
  readonly name: string;
  readonly source: ByteSource;
  /** The columns that its folders give, as year=2024 does. Null is a missing value. */
  readonly partition: ReadonlyMap<string, string | null>;
}

/** Text comes as rows, so that its columns get their types from all the parts together. */
export type Content = RowSource | Batches;

/** The parts that are not empty. Each pass opens them anew, so that only one is ever held. */
export type OpenParts = (overrides: ReadOptions) => AsyncGenerator<OpenPart>;

export interface OpenPart {
  readonly part: Part;
  readonly input: Input;
  readonly content: Content;
}

/** So that damage is reported in the part that has it. */
export async function* blaming<Item>(input: Input, items: AsyncIterable<Item> | Iterable<Item>): AsyncGenerator<Item> {
  try {
    yield* items;
  } catch (error) {
    throw input.blame(error);
  }
}

export function otherFormat({ input }: OpenPart, first: OpenPart): Error {
  return input.error(`it is not in the format of ${first.part.name}. The parts of a table must be alike.`);
}

/** The columns are given as the message should name them. */
export function otherColumns(input: Input, own: readonly string[], first: Part, expected: readonly string[]): Error {
  const extra = own.find((column) => !expected.includes(column));
  const lacking = expected.find((column) => !own.includes(column));
  const has = `it has ${extra ? `the column ${extra}` : `${own.length} columns`}`;
  const should = lacking ? `the column ${lacking}` : `${expected.length} columns`;
  return input.error(`${has}, but ${first.name} has ${should}. The parts of a table must be alike.`);
}
