/** The CPU's part in a pass on an accelerator: it settles the undecided rows, and judges a sample of all rows again. */
import { lowerBound } from "../core/matrix.js";
import { CASE_WORDS } from "../generated/kernel-abi.js";
import { type Settle, UNDECIDED } from "./contract.js";
import type { Shard } from "./cpu/shard.js";
import type { Engine } from "./engine.js";
import { WrongAnswer } from "./gpu/failure.js";
import { spreadOver } from "./spot-check.js";

/** Gives the exact label for each of a shard's cases, which kernels/verdicts.ts describes. */
export type Judge = (shard: Shard, cases: Int32Array) => Promise<Int32Array>;

/** Few rows change in a pass, so a spread over all rows would seldom meet one. This many are checked as well. */
const CHECKED_CHANGES = 8;

/** For one pass over `labels`. `starts` has the position at which each shard's rows begin, and the last one's end. */
export function settler(engine: Engine, labels: Int32Array, starts: readonly number[], judge: Judge): Settle {
  const { acceleration } = engine;
  const spots = spreadOver(labels.length, acceleration.passes++);

  return async ({ start, end, changed, undecided, rivals }) => {
    // A row that is both undecided and checked comes up twice, so its candidates are checked too.
    const positions = [...undecided, ...spots.subarray(lowerBound(spots, start), lowerBound(spots, end))];
    for (let at = 0; at < changed.length; at += Math.ceil(changed.length / CHECKED_CHANGES))
      positions.push(changed[at]);

    const exact = new Int32Array(positions.length);
    const judgeOwn = async (shard: Shard, index: number): Promise<void> => {
      const own = [...positions.keys()].filter(
        (at) => positions[at] >= starts[index] && positions[at] < starts[index + 1],
      );
      if (own.length === 0) return;
      const cases = new Int32Array(own.length * CASE_WORDS);
      for (const [place, at] of own.entries()) {
        cases.set([positions[at] - starts[index], labels[positions[at]], rivals[at] ?? UNDECIDED], place * CASE_WORDS);
      }
      for (const [place, label] of (await judge(shard, cases)).entries()) exact[own[place]] = label;
    };
    await acceleration.inTurn(() => engine.onShards(judgeOwn));

    for (const [at, position] of positions.entries()) {
      if (at < undecided.length) labels[position] = exact[at];
      else if (labels[position] !== exact[at]) {
        throw new WrongAnswer(`it chose centre ${labels[position]} for a row whose nearest is ${exact[at]}`);
      }
    }
  };
}
