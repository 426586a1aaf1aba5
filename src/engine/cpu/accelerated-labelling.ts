import { lowerBound } from "../../core/matrix.js";
import type { Sliced } from "../../core/pacing.js";
import { MAX_SLICE_ROWS } from "../../generated/kernel-abi.js";
import type { Verdicts } from "../contract.js";
import { Labelling, type PassResult, type Step, type Tally } from "./labelling.js";

/** A labelling whose `assign` can also run in two halves, with an accelerator's screen between them. */
export class AcceleratedLabelling extends Labelling {
  #step: Step | undefined;
  /** The positions that went to the accelerator. */
  #queue = new Int32Array(0);

  /** The first half: the rows that the accelerator must screen. */
  *select(step: Step): Sliced<Int32Array> {
    const { rows, count } = this;
    const { machine } = rows;
    const positions = new Int32Array(count);
    let queued = 0;
    this.#step = { scores: step.scores };
    yield* this.withStep(step, (owner) => {
      const queue = machine.heap.allocate(owner, MAX_SLICE_ROWS * 4);
      return rows.inSlices(0, count, 0, (start, end) => {
        const found = machine.kernels.prune(start, end, step.drift !== undefined, queue);
        positions.set(machine.view(Int32Array, queue, found), queued);
        queued += found;
      });
    });
    this.#queue = positions.subarray(0, queued);
    if (!this.state.subset) return this.#queue.slice();
    const subset = machine.view(Int32Array, this.state.subset, count);
    return this.#queue.map((position) => subset[position]);
  }

  /** The second half: takes the verdicts, or screens the selected rows here if the accelerator failed. */
  accept(verdicts: Verdicts | undefined, tally: Tally | undefined): Sliced<PassResult> {
    return this.withStep(this.#step, (owner) => {
      const { machine } = this.rows;
      const [queue, labels, gaps] = [0, 0, 0].map(() => machine.heap.allocate(owner, MAX_SLICE_ROWS * 4));
      return this.relabel(owner, tally, (start, end) => {
        const from = lowerBound(this.#queue, start);
        const to = lowerBound(this.#queue, end);
        machine.write(queue, this.#queue.subarray(from, to));
        if (!verdicts) machine.kernels.screenQueue(queue, to - from);
        else {
          machine.write(labels, verdicts.labels.subarray(from, to));
          if (verdicts.gaps) machine.write(gaps, verdicts.gaps.subarray(from, to));
          machine.kernels.acceptVerdicts(queue, to - from, labels, gaps);
        }
        return to - from;
      });
    });
  }
}
