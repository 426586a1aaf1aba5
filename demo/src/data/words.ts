// Texts as rows of numbers: a column for each word, weighted by TF-IDF.
import type { CsrData } from "generalized-kmeans";
import { inSlices } from "../shared/slices.js";

const MOST_WORDS = 2000;
const WORD = /\p{L}[\p{L}\p{M}\p{N}]+/gu;
/** Scripts that are written without spaces, so that finding their words takes a dictionary. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u;
const ADDRESS = /\bhttps?:\/\/\S+/g;
const STOP_WORDS = new Set(
  `about all also an and any are as at be been but by can do each for from had has have he her his how if in into is it
   its me more my no not of on or our she so than that the their them then there these they this to was we were what
   when where which who will with would you your`.split(/\s+/),
);

export function wordsIn(text: string): string[] {
  const plain = text.toLowerCase().replace(ADDRESS, " ");
  const words = UNSPACED.test(plain)
    ? [...new Intl.Segmenter(undefined, { granularity: "word" }).segment(plain)]
        .filter(({ isWordLike }) => isWordLike)
        .map(({ segment }) => segment)
    : (plain.match(WORD) ?? []);
  return words.filter((word) => !STOP_WORDS.has(word));
}

export function addOne<Key>(counts: Map<Key, number>, key: Key): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

export interface Vocabulary {
  readonly words: string[];
  /** Each word's inverse document frequency, ln(1 + texts / texts that have it). */
  readonly weights: number[];
}

/** A text with none of the words gets a NaN, so that a fit skips it as it does any incomplete row. */
export async function tfIdf(
  count: number,
  textAt: (row: number) => string,
  signal: AbortSignal,
): Promise<{ rows: CsrData; vocabulary: Vocabulary }> {
  const textsWith = new Map<string, number>();
  await inSlices(count, signal, (start, end) => {
    for (let row = start; row < end; row++) for (const word of new Set(wordsIn(textAt(row)))) addOne(textsWith, word);
  });
  const shared = [...textsWith].filter(([, texts]) => texts > 1);
  if (shared.length === 0) throw new Error("No two of these texts have a word in common. Choose another column.");
  const commonest = shared.sort((a, b) => b[1] - a[1]).slice(0, MOST_WORDS);
  const words = commonest.map(([word]) => word);
  const weights = commonest.map(([, texts]) => Math.log(1 + count / texts));
  const columnOf = new Map(words.map((word, column) => [word, column]));

  const rows = { indptr: [0], indices: [] as number[], values: [] as number[], cols: words.length };
  await inSlices(count, signal, (start, end) => {
    for (let row = start; row < end; row++) {
      const uses = new Map<number, number>();
      for (const word of wordsIn(textAt(row))) if (columnOf.has(word)) addOne(uses, columnOf.get(word));
      if (uses.size === 0) uses.set(0, Number.NaN);
      for (const [column, times] of uses) {
        rows.indices.push(column);
        rows.values.push((1 + Math.log(times)) * weights[column]);
      }
      rows.indptr.push(rows.indices.length);
    }
  });
  return { rows, vocabulary: { words, weights } };
}
