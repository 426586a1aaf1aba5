import { sameValues } from "../../core/matrix.js";
import type { Sliced } from "../../core/pacing.js";
import { SPARE_CONTENDERS } from "../contract.js";
import { loadCenters } from "./load-scores.js";
import { findNearest, type Nearest, type NearestRequest } from "./nearest-centers.js";
import type { StoredRows } from "./stored-rows.js";

/**
 * `findNearest`, from an accelerator's contenders. The rows at the `checked` positions meet every centre as well, and if
 * the two disagree the result is undefined.
 */
export function* settleNearest(
  stored: StoredRows,
  request: NearestRequest,
  contenders: Int32Array,
  checked: Int32Array,
): Sliced<Nearest | undefined> {
  const { rows, width } = request;
  const { labels, distances } = yield* rankContenders(stored, request, contenders);
  const again = [...checked];
  for (let position = 0; position < rows.length; position++) if (labels[position * width] < 0) again.push(position);
  const exact = yield* findNearest(stored, { ...request, rows: Int32Array.from(again, (position) => rows[position]) });
  for (const [index, position] of again.entries()) {
    const own = labels.subarray(position * width, (position + 1) * width);
    const right = exact.labels.subarray(index * width, (index + 1) * width);
    if (own[0] >= 0 && !sameValues(own, right)) return undefined;
    own.set(right);
    if (request.withDistances)
      distances.set(exact.distances.subarray(index * width, (index + 1) * width), position * width);
  }
  return { labels, distances };
}

/** A row whose contenders may not be all gets −1 for its first label. */
function* rankContenders(
  stored: StoredRows,
  { scores, rows, width, withDistances }: NearestRequest,
  contenders: Int32Array,
): Sliced<Nearest> {
  const { machine } = stored;
  const owner = {};
  const line = width + SPARE_CONTENDERS;
  machine.update("labelling", { subset: machine.copy(owner, rows) });
  loadCenters(stored, owner, scores);
  const labels = new Int32Array(rows.length * width);
  const distances = new Float64Array(withDistances ? labels.length : 0);
  // The direct formula costs as much as this many scores.
  const work = 64 * width;
  const room = stored.sliceRows(work) * line;
  const [lines, labelList, distanceList] = [4, 4, 8].map((bytes) => machine.heap.allocate(owner, room * bytes));
  yield* stored.inSlices(0, rows.length, work, (start, end) => {
    const length = (end - start) * width;
    machine.write(lines, contenders.subarray(start * line, end * line));
    machine.kernels.settleContenders(start, end, lines, line, width, withDistances, labelList, distanceList);
    labels.set(machine.view(Int32Array, labelList, length), start * width);
    if (withDistances) distances.set(machine.view(Float64Array, distanceList, length), start * width);
  });
  machine.heap.release(owner);
  return { labels, distances };
}
