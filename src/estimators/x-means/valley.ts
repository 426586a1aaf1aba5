// Whether two groups on a line are apart. A density with one mode has no interval that is thinner than one on each side of
// it, so this looks for such a valley, and for a likelihood ratio that chance would seldom give.

import { square } from "../../core/math.js";
import { lowerBound } from "../../core/matrix.js";
import { entropyTerm } from "../../divergences/divergence.js";

/** An observation on the line. `side` is 0 or 1 for a row of one of the two groups, and 2 for any other. */
export interface Mark {
  readonly place: number;
  readonly weight: number;
  readonly side: number;
}

/** Intervals end at this many quantiles of each group. */
const QUANTILES = 12;
/** A peak holds at least this fraction of the lighter group, and counts as at least this much of the valley's width. */
const LEAST_PEAK_WEIGHT = 1 / 8;
const LEAST_PEAK_WIDTH = 1 / 100;
/** The log-likelihood ratio that both peaks need. Uniform noise, the hardest case, is split in about 1 fit of 50. */
const EVIDENCE = 5.5;
/** Most tries are cuts through one bell, which explain at most 2/π of its variance. Such a cut needs more. */
const BELL_SHARE = 0.7;
const EVIDENCE_IN_BELL = 8;
/** A gap that is most of the range needs only to be this unlikely in uniform noise, so that a handful of rows can show it. */
const GAP_CHANCE = 0.05;

function totalWeight(marks: readonly Mark[]): number {
  return marks.reduce((total, { weight }) => total + weight, 0);
}

/** The sum of squares about the mean. */
function scatterOf(marks: readonly Mark[]): number {
  const mean = marks.reduce((total, { place, weight }) => total + weight * place, 0) / totalWeight(marks);
  return marks.reduce((total, { place, weight }) => total + weight * (place - mean) * (place - mean), 0);
}

/** The fraction of the two groups' variance that lies between them. */
function explainedShare(groups: readonly Mark[][]): number {
  return 1 - (scatterOf(groups[0]) + scatterOf(groups[1])) / scatterOf(groups.flat());
}

/** From the least place to the greatest. The marks are in order. */
function quantilesOf(marks: readonly Mark[]): number[] {
  const step = totalWeight(marks) / QUANTILES;
  let [at, below] = [0, marks[0].weight];
  return Array.from({ length: QUANTILES + 1 }, (_, index) => {
    while (at + 1 < marks.length && (below < index * step || index === QUANTILES)) below += marks[++at].weight;
    return marks[at].place;
  });
}

/** The Poisson log-likelihood ratio of the peak's being denser than the valley. */
function evidence(peak: number, peakWidth: number, valley: number, valleyWidth: number): number {
  const width = Math.max(peakWidth, LEAST_PEAK_WIDTH * valleyWidth);
  const expected = ((peak + valley) * width) / (width + valleyWidth);
  return peak > expected ? entropyTerm(peak, expected) + entropyTerm(valley, peak + valley - expected) : 0;
}

/** One of the n − 1 spacings of uniform noise exceeds a fraction g of the range with the chance (1 − g)^(n − 2). */
function hasCleanGap(low: number[], high: number[], observations: number, lighter: number, total: number): boolean {
  const share = (high[0] - low[QUANTILES]) / (high[QUANTILES] - low[0]);
  // The last row of a long tail is often as far out again as all the rest.
  if (!(share > (lighter < 2 ? 0.8 : 0.5))) return false;
  // Small groups are many, and each is another try.
  const bar = GAP_CHANCE * square((2 * lighter) / total);
  let chance = 1;
  for (let count = 3; count <= observations && chance > bar; count++) chance *= 1 - share;
  return chance <= bar;
}

/**
 * `handicap` is the weight that choosing the line to suit the groups may have cleared from between them. `total` is the
 * weight of all the data, sampled as the marks were.
 */
export function hasValley(marks: Mark[], handicap: number, total: number): boolean {
  marks.sort((a, b) => a.place - b.place);
  const groups = [0, 1].map((own) => marks.filter(({ side }) => side === own));
  if (groups.some(({ length }) => length === 0)) return false;
  const [low, high] = groups.map(quantilesOf).sort((a, b) => a[QUANTILES / 2] - b[QUANTILES / 2]);
  const weights = groups.map(totalWeight);
  const lighter = Math.min(...weights);
  if (hasCleanGap(low, high, weights[0] + weights[1] - handicap, lighter, total)) return true;

  const places = marks.map(({ place }) => place);
  const running = [0];
  for (const { weight } of marks) running.push(running[running.length - 1] + weight);
  const cuts = [...new Set([...low, ...high])].sort((a, b) => a - b);
  const before = cuts.map((cut) => running[lowerBound(places, cut)]);
  const through = cuts.map((cut) => running[places.lastIndexOf(cut) + 1]);
  // An interval between observations is measured in spacings: one fewer than it holds, or one more than lie inside it.
  const peakEvidence = (from: number, to: number, valley: number, width: number): number => {
    const peak = through[to] - before[from] - 1;
    return peak < LEAST_PEAK_WEIGHT * lighter ? 0 : evidence(peak, cuts[to] - cuts[from], valley, width);
  };
  const needed = explainedShare(groups) > BELL_SHARE ? EVIDENCE : EVIDENCE_IN_BELL;
  const last = cuts.indexOf(high[QUANTILES / 2]);
  for (let left = cuts.indexOf(low[QUANTILES / 2]); left < last; left++) {
    for (let right = left + 1; right <= last; right++) {
      const valley = before[right] - through[left] + 1 + handicap;
      const width = cuts[right] - cuts[left];
      if (
        cuts.some((_, from) => from <= left && peakEvidence(from, left, valley, width) > needed) &&
        cuts.some((_, to) => to >= right && peakEvidence(right, to, valley, width) > needed)
      ) {
        return true;
      }
    }
  }
  return false;
}
