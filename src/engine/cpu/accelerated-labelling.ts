import { lowerBound, range } from "../../core/matrix.js";
import type { Sliced } from "../../core/pacing.js";
import { CASE_WORDS, MAX_SLICE_ROWS } from "../../generated/kernel-abi.js";
import type { Candidates } from "../candidates.js";
import { Labelling, type PassResult, type Step, type Tally } from "./labelling.js";

/** One row alone takes about this many times as long over a centre as it does in a block of rows. */
const LONE_ROW_EFFORT = 4;

/** A labelling whose `assign` can also run in stages, around an accelerator's screen. */
export class AcceleratedLabelling extends Labelling {
  #step!: Step;
  /** The positions that went to the accelerator. */
  #queue: Int32Array = new Int32Array(0);

  /** The rows that the accelerator must screen, or undefined if that is all. `shortlists` are its renewal of them. */
  *select(step: Step, shortlists: Int32Array | undefined): Sliced<Int32Array | undefined> {
    const { rows, count } = this;
    const { machine } = rows;
    const { scores, labels, candidates } = step;
    this.#step = { scores, labels, candidates };
    if (shortlists && candidates) {
      const { width } = candidates.lists;
      this.chooser.keep(shortlists, width);
      this.#step = {
        scores,
        labels,
        candidates: { ...candidates, lists: { kind: "shortlists", width, renew: false } },
      };
    }
    if (!step.drift) {
      if (this.#queue.length < count) this.#queue = range(0, count);
      return undefined;
    }
    const positions = new Int32Array(count);
    let queued = 0;
    yield* this.withStep(step, (owner) => {
      const queue = machine.heap.allocate(owner, MAX_SLICE_ROWS * 4);
      return rows.inSlices(0, count, 0, (start, end) => {
        const found = machine.kernels.prune(start, end, true, queue);
        positions.set(machine.view(Int32Array, queue, found), queued);
        queued += found;
      });
    });
    this.#queue = positions.subarray(0, queued);
    if (!this.state.subset) return this.#queue.slice();
    const subset = machine.view(Int32Array, this.state.subset, count);
    return this.#queue.map((position) => subset[position]);
  }

  /** What `Weighing` in ../contract.ts needs, in the unit of this step. */
  *rowTerms(): Sliced<Float32Array> {
    const { rows, count } = this;
    const { machine } = rows;
    const { reference, unit } = this.#step.scores;
    const terms = new Float32Array(count);
    rows.measureFrom(reference);
    yield* this.withStep(this.#step, (owner) => {
      const out = machine.heap.allocate(owner, MAX_SLICE_ROWS * 4);
      return rows.inSlices(0, count, 0, (start, end) => {
        machine.kernels.measureRowTerms(start, end, unit, out);
        terms.set(machine.view(Float32Array, out, end - start), start);
      });
    });
    return terms;
  }

  /** The exact label for each case of kernels/verdicts.ts. Here a case names its row by its place among those selected. */
  *judge(cases: Int32Array): Sliced<Int32Array> {
    const { machine } = this.rows;
    const labels = new Int32Array(cases.length / CASE_WORDS);
    for (let at = 0; at < cases.length; at += CASE_WORDS) cases[at] = this.#queue[cases[at]];
    yield* this.withStep(this.#step, (owner) => {
      if (this.#step.candidates) return this.#judgeChoices(owner, this.#step.candidates, cases, labels);
      const list = machine.copy(owner, cases);
      const out = machine.heap.allocate(owner, MAX_SLICE_ROWS * 4);
      return this.rows.inSlices(0, labels.length, LONE_ROW_EFFORT * this.#step.scores.count, (start, end) => {
        machine.kernels.judgeCases(list + start * CASE_WORDS * 4, end - start, out);
        labels.set(machine.view(Int32Array, out, end - start), start);
      });
    });
    return labels;
  }

  /** Takes the selected rows' settled labels, or labels those rows here if the accelerator has not. */
  *accept(
    labels: Int32Array | undefined,
    gaps: Float32Array | undefined,
    tally: Tally | undefined,
  ): Sliced<PassResult> {
    const { scores, candidates } = this.#step;
    if (labels && !gaps && (candidates || !this.rows.layout.skipsZeros)) {
      const result = yield* this.assign({ scores, labels }, tally);
      return { ...result, scoredPairs: this.count * (candidates?.lists.width ?? scores.count) };
    }
    if (candidates) return yield* this.assign(this.#step, tally);
    // Bounds are to be renewed, or some rows may be too long for the accelerator.
    return yield* this.withStep(this.#step, (owner) => {
      const { machine } = this.rows;
      const [queue, labelList, gapList] = [0, 0, 0].map(() => machine.heap.allocate(owner, MAX_SLICE_ROWS * 4));
      return this.relabel(tally, (start, end) => {
        const from = lowerBound(this.#queue, start);
        const to = lowerBound(this.#queue, end);
        machine.write(queue, this.#queue.subarray(from, to));
        if (!labels) machine.kernels.screenQueue(queue, to - from);
        else {
          machine.write(labelList, labels.subarray(from, to));
          if (gaps) machine.write(gapList, gaps.subarray(from, to));
          machine.kernels.acceptVerdicts(queue, to - from, labelList, gaps ? gapList : 0);
        }
        return to - from;
      });
    });
  }

  /** The rows keep their labels until the step is accepted. */
  #judgeChoices(owner: object, candidates: Candidates, cases: Int32Array, exact: Int32Array): Sliced<void> {
    const { rows, count, state } = this;
    const { scores, labels: given } = this.#step;
    const chooser = this.chooser.open(owner, scores, candidates);
    return rows.inSlices(0, exact.length, chooser.met, (start, end) => {
      const labels = rows.machine.view(Int32Array, state.labels, count);
      for (let index = start; index < end; index++) {
        const position = cases[index * CASE_WORDS];
        const before = labels[position];
        if (given) labels[position] = given[position];
        chooser.choose(position, position + 1);
        exact[index] = labels[position];
        labels[position] = before;
      }
    });
  }
}
