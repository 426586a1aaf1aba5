import { sameValues } from "../../matrix.js";
import type { Sliced } from "../../pacing.js";
import { ungrouped } from "../groups.js";
import type { Scores } from "../score-table.js";
import type { Pointer } from "./kernel-abi.js";
import { loadScores } from "./load-scores.js";
import type { StoredRows } from "./stored-rows.js";

/** Some of a shard's rows against every centre. */
export interface MatrixRequest {
  readonly scores: Scores;
  readonly rows: Int32Array;
  /** An accelerator's sums for these rows. */
  readonly sums?: Float32Array | undefined;
  /** One for each row. With caps the values are min(cap, D), exactly; without, they are estimates of D. */
  readonly caps?: Float64Array | undefined;
}

/** An estimate is replaced by the direct formula if its error bound is more than this many γ of it. */
const TOLERATED_GAMMAS = 64;

/** Computes the divergence matrix a slice at a time. */
export class MatrixTiles {
  readonly #rows: StoredRows;
  /** The row terms stay good for as long as the reference point stays put. */
  #reference: Float64Array = new Float64Array(0);
  #rowTerms: Pointer = 0;

  constructor(rows: StoredRows) {
    this.#rows = rows;
  }

  /** Calls `visit` with the address of the values for each slice of the request's rows. */
  *forEachSlice(request: MatrixRequest, visit: (start: number, end: number, values: Pointer) => void): Sliced<void> {
    const { machine, layout } = this.#rows;
    const { scores, rows, sums, caps } = request;
    const { count } = scores;
    const hasRowTerms = scores.kernel === "product";
    if (hasRowTerms && !sameValues(scores.reference, this.#reference)) {
      this.#reference = scores.reference;
      this.#rowTerms ||= machine.heap.allocate(this, layout.count * 8);
      machine.view(Float64Array, this.#rowTerms, layout.count).fill(Number.NaN);
    }
    machine.set({
      subset: 0,
      hasRowTerms,
      rowTerms: this.#rowTerms,
      perScore: 1 / scores.unit,
      anchorTerm: scores.anchorTerm,
      tolerance: TOLERATED_GAMMAS * scores.gamma,
    });

    const owner = {};
    loadScores(this.#rows, owner, scores, ungrouped(count, 0).centerOfSlot);
    const [rowList, sumList, capList] = [rows, sums, caps].map((values) => (values ? machine.copy(owner, values) : 0));
    let out = 0;
    // Writing a value costs about as much as eight columns of its sum.
    yield* this.#rows.inSlices(0, rows.length, count * (1 + 32 / layout.cols), (start, end) => {
      out ||= machine.heap.allocate(owner, (end - start) * count * 8);
      const sliceSums = sumList && sumList + start * count * 4;
      machine.kernels.fillMatrix(rowList + start * 4, end - start, sliceSums, capList && capList + start * 8, out);
      visit(start, end, out);
    });
    machine.heap.release(owner);
  }

  /** All the values, row-major. */
  *values(request: MatrixRequest): Sliced<Float64Array> {
    const { count } = request.scores;
    const values = new Float64Array(request.rows.length * count);
    yield* this.forEachSlice(request, (start, end, slice) => {
      values.set(this.#rows.machine.view(Float64Array, slice, (end - start) * count), start * count);
    });
    return values;
  }
}
