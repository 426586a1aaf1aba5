// What sets each cluster apart from the other rows. Numbers, categories and words are ranked together, by their
// correlation with being in the cluster.
import { pace } from "../shared/internals.js";
import { forEachRow } from "../shared/slices.js";
import { type Clustering, spreadOver } from "./clustering.js";
import { type Source, textsOf } from "./source.js";
import { addOne, wordsIn } from "./words.js";

const MOST_TRAITS = 8;
const LEAST_CORRELATION = 0.1;
/** Among many words, some go with a cluster by chance. One must stand this many standard errors clear of that. */
const LEAST_ERRORS = 3.5;
const LEAST_ROWS = 3;
/** Beyond this many numbers, means are taken from a sample of each cluster. */
const MOST_VALUES = 20_000_000;
const LEAST_SAMPLE = 50;
/** Texts are read from this many rows, split evenly among the clusters. */
const MOST_TEXTS = 12_000;
const MOST_TEXT_COLUMNS = 20;
/** A column holds categories if its values repeat this often on average, and are this short. */
const CATEGORY = { repeats: 3, words: 3 };

export interface Trait {
  readonly kind: "number" | "category" | "word";
  readonly column: string;
  /** The category or the word. */
  readonly value?: string;
  /** For a number, its mean. Otherwise the share of rows that have it. */
  readonly inside: number;
  readonly outside: number;
  readonly correlation: number;
}

/** The clusters' shares of the rows, in the order of `groups`, as are all the lists here. */
type Shares = readonly number[];

/** For each cluster, the mean of the other clusters' rows. */
function meansOutside(means: readonly number[], shares: Shares): number[] {
  const overall = means.reduce((total, mean, index) => total + shares[index] * mean, 0);
  return means.map((mean, index) => (overall - shares[index] * mean) / (1 - shares[index]));
}

/** The point-biserial correlation with each cluster, from the clusters' means and the mean square of all rows. */
function correlations(means: readonly number[], meanSquare: number, shares: Shares): number[] {
  const overall = means.reduce((total, mean, index) => total + shares[index] * mean, 0);
  const variance = meanSquare - overall ** 2;
  return means.map((mean, index) => (mean - overall) * Math.sqrt(shares[index] / (1 - shares[index]) / variance) || 0);
}

/** Correlations are taken in the divergence's geometry, so that under Itakura-Saito a few giants do not decide them. */
async function numberTraits(clustering: Clustering, shares: Shares, signal: AbortSignal): Promise<Trait[][]> {
  const { groups, count, geometry, original, columns, proportional } = clustering;
  const cols = columns.length;
  const members = [...groups.values()];
  // Moments are taken about one of the rows, so that a large offset does not cancel the variance away.
  const origin = geometry(members[0][0]);
  const [seen, given, meanSquares] = [0, 1, 2].map(() => new Float64Array(cols));
  const [means, shownMeans] = [0, 1].map(() => members.map(() => new Float64Array(cols)));
  for (const [index, rows] of members.entries()) {
    const sample = spreadOver(rows, Math.max(LEAST_SAMPLE, Math.ceil((rows.length * MOST_VALUES) / (count * cols))));
    await forEachRow(sample, cols, signal, (row) => {
      geometry(row, seen);
      original(row, given);
      const size = proportional ? given.reduce((total, value) => total + Math.abs(value), 0) || 1 : 1;
      for (let col = 0; col < cols; col++) {
        const value = seen[col] - origin[col];
        means[index][col] += value / sample.length;
        meanSquares[col] += (shares[index] * value ** 2) / sample.length;
        shownMeans[index][col] += given[col] / size / sample.length;
      }
    });
  }

  const byColumn = columns.map((column, col) => {
    const ofColumn = (rows: Float64Array[]): number[] => rows.map((row) => row[col]);
    const inside = ofColumn(shownMeans);
    const outside = meansOutside(inside, shares);
    return correlations(ofColumn(means), meanSquares[col], shares).map(
      (correlation, index): Trait => ({
        kind: "number",
        column,
        inside: inside[index],
        outside: outside[index],
        correlation,
      }),
    );
  });
  // A column that is higher on one scale and lower on another says nothing clear.
  const isClear = ({ inside, outside, correlation }: Trait): boolean => (inside - outside) * correlation > 0;
  return members.map((_, index) => byColumn.map((traits) => traits[index]).filter(isClear));
}

/** Takes the texts of a sample of each cluster's rows. */
function textTraits(column: string, texts: string[][], shares: Shares): Trait[][] {
  const all = texts.flat();
  const given = all.filter((text) => text !== "");
  const distinct = [...new Set(given)];
  const isCategory =
    distinct.length * CATEGORY.repeats <= given.length &&
    distinct.flatMap(wordsIn).length <= CATEGORY.words * distinct.length;
  const counts = texts.map((sample) => {
    const found = new Map<string, number>();
    for (const text of sample) for (const value of isCategory ? [text] : new Set(wordsIn(text))) addOne(found, value);
    found.delete("");
    return found;
  });
  const kind = isCategory ? "category" : "word";
  return counts.map((own, index) =>
    [...own]
      .filter(([, rows]) => rows >= LEAST_ROWS)
      .map(([value]): Trait => {
        const means = counts.map((found, other) => (found.get(value) ?? 0) / texts[other].length);
        const outside = meansOutside(means, shares)[index];
        // The square of 0 or 1 is itself.
        const meanSquare = shares[index] * means[index] + (1 - shares[index]) * outside;
        const correlation = correlations(means, meanSquare, shares)[index];
        return { kind, column, value, inside: means[index], outside: Math.max(0, outside), correlation };
      })
      .filter(({ correlation }) => correlation * Math.sqrt(all.length) >= LEAST_ERRORS),
  );
}

/** Each cluster's traits, the strongest first. A fit on the `words` of a column is described by those alone. */
export async function traitsOf(
  clustering: Clustering,
  source: Source,
  words: string | undefined,
  signal: AbortSignal,
): Promise<Map<number, Trait[]>> {
  const { groups } = clustering;
  if (groups.size < 2) return new Map();
  const members = [...groups.values()];
  const shares = members.map(({ length }) => length / clustering.count);
  const samples = members.map((rows) => spreadOver(rows, Math.ceil(MOST_TEXTS / members.length)));

  const found = words ? [] : [await numberTraits(clustering, shares, signal)];
  for (const column of words ? [words] : source.textColumns.slice(0, MOST_TEXT_COLUMNS)) {
    const textAt = textsOf(source, column);
    const texts = samples.map((rows) => rows.map(textAt));
    found.push(textTraits(column, texts, shares));
    await pace(signal);
  }
  const features = new Set(clustering.model.state.space.features);
  const strongest = (index: number): Trait[] => {
    const traits = found
      .flatMap((ofClusters) => ofClusters[index])
      .filter(({ correlation }) => Math.abs(correlation) >= LEAST_CORRELATION)
      .sort((a, b) => Math.abs(b.correlation) - Math.abs(a.correlation));
    // An entry of a vector, such as "embedding[143]", tells a reader nothing if words can.
    const named = traits.filter(({ kind, column }) => kind !== "number" || features.has(column));
    return (named.length > 0 ? named : traits).slice(0, MOST_TRAITS);
  };
  return new Map(Array.from(groups.keys(), (label, index) => [label, strongest(index)]));
}
