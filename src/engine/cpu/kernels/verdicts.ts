// Labels rows from an accelerator's screen.
import { accept } from "./assign";
import { indexAt, rowAt, singleAt } from "./common";
import { fitsAccelerator } from "./rows";
import { judgeAgainstAll } from "./screen-row";
import { PruningMethod, pruning } from "./state";

/** Takes an accelerator's labels for the queue, with their gaps if the rows have bounds. */
export function acceptVerdicts(queue: usize, count: usize, verdicts: usize, verdictGaps: usize): void {
  for (let index: usize = 0; index < count; index++) {
    const position = indexAt(queue, index);
    const label = fitsAccelerator(rowAt(position)) ? load<i32>(verdicts + index * 4) : -1;
    const gap: f32 = label < 0 ? 0 : pruning.method === PruningMethod.hamerly ? singleAt(verdictGaps, index) : 1;
    accept(position, gap > 0 ? label : judgeAgainstAll(rowAt(position)), gap);
  }
}
