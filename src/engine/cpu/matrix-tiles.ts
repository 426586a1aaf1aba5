import { lowerBound } from "../../core/matrix.js";
import type { Sliced } from "../../core/pacing.js";
import { SWAP_RECORD } from "../../generated/kernel-abi.js";
import { ungrouped } from "../groups.js";
import { pushSubtotal, type Subtotal } from "../pairwise-sum.js";
import type { Scores } from "../score-table.js";
import type { Pointer } from "./heap.js";
import { loadCenters, loadTable } from "./load-scores.js";
import type { StoredRows } from "./stored-rows.js";

/** Some of a shard's rows, ascending, against every centre. */
export interface MatrixRequest {
  readonly scores: Scores;
  readonly rows: Int32Array;
  /** An accelerator's sums for these rows. */
  readonly sums?: Float32Array | undefined;
  /** One for each row. With caps the values are min(cap, D), exactly; without, they are estimates of D. */
  readonly caps?: Float64Array | undefined;
  /** Asks for the square roots of the values. */
  readonly root?: boolean | undefined;
  /** Asks for soft memberships, which come from the direct formula. */
  readonly beta?: number | undefined;
}

/** Takes the lines of `count` of a request's rows, from the one at `start` on. */
type Visitor = (lines: Pointer, count: number, start: number) => void;

/** An estimate is replaced by the direct formula if its error bound is more than this many γ of it. */
const TOLERATED_GAMMAS = 64;

/** A membership that is e^−40 of a row's largest, or less, is lost in rounding beside it, and counts as 0. */
const NEGLIGIBLE_EXPONENT = 40;

/** Computes the divergence matrix a slice at a time, and reduces each slice while it is in the cache. */
export class MatrixTiles {
  readonly #rows: StoredRows;
  /** What the current request has allocated. */
  readonly #owner = {};
  #rowList: Pointer = 0;
  /** Totals for each part (pairwise-sum.ts). They carry on from tile to tile, so that tiling cannot change them. */
  #totals: Pointer[] = [];

  constructor(rows: StoredRows) {
    this.#rows = rows;
  }

  /** All the values, row-major. */
  values(request: MatrixRequest): Sliced<Float64Array> {
    const { beta, scores } = request;
    return this.#collect(request, scores.count, (lines, count) => {
      if (beta) this.#rows.machine.kernels.soften(lines, count, 0, beta, 0);
    });
  }

  /** For each row, its weighted sum over each run of centres. The runs stop at `ends`. */
  sumRuns(request: MatrixRequest, ends: Int32Array, weights: Float64Array): Sliced<Float64Array> {
    const { machine } = this.#rows;
    const [endList, weightList] = [ends, weights].map((values) => machine.copy(this.#owner, values));
    return this.#collect(request, ends.length, (lines, count) => {
      machine.kernels.sumRuns(lines, count, endList, ends.length, weightList);
    });
  }

  /** For each row, the `width` pairs of `keepCheapest` in kernels/reduce.ts. */
  cheapest(request: MatrixRequest, prices: Float64Array, width: number): Sliced<Float64Array> {
    const { machine } = this.#rows;
    const priceList = machine.copy(this.#owner, prices);
    return this.#collect(request, 2 * width, (lines, count, start) => {
      machine.kernels.keepCheapest(lines, count, this.#rowList + start * 4, priceList, width);
    });
  }

  /** Adds to the `length` totals of kernels/soft.ts. */
  addSoft(request: MatrixRequest, length: number): Sliced<void> {
    return this.#add(request, length, (lines, count, start, totals) => {
      this.#rows.machine.kernels.soften(lines, count, this.#rowList + start * 4, request.beta as number, totals);
    });
  }

  /** Adds to the `length` totals of `addSwaps` in kernels/reduce.ts. */
  addSwaps(request: MatrixRequest, length: number, records: Float64Array): Sliced<void> {
    const { machine } = this.#rows;
    const recordList = machine.copy(this.#owner, records);
    return this.#add(request, length, (lines, count, start, totals) => {
      machine.kernels.addSwaps(lines, count, recordList + start * SWAP_RECORD * 8, totals);
    });
  }

  /** Adds up the parts' totals, which then start again. */
  takeTotals(length: number): Subtotal<Float64Array>[] {
    const { machine, layout } = this.#rows;
    const stack: Subtotal<Pointer>[] = [];
    for (let part = 0; part < layout.partBoundaries.length - 1; part++) {
      const subtotal = { first: layout.firstPart + part, span: 1, value: this.#totalsOf(part, length) };
      pushSubtotal(stack, subtotal, (left, right) => machine.kernels.moveTotals(left, right, length));
    }
    machine.heap.release(this.#totals);
    this.#totals = [];
    return stack.map((subtotal) => ({
      ...subtotal,
      value: machine.view(Float64Array, subtotal.value, length).slice(),
    }));
  }

  #totalsOf(part: number, length: number): Pointer {
    this.#totals[part] ??= this.#rows.machine.zeros(this.#totals, length * 8);
    return this.#totals[part];
  }

  /** `reduce` leaves `width` values a row at the start of the lines. */
  *#collect(request: MatrixRequest, width: number, reduce: Visitor): Sliced<Float64Array> {
    const values = new Float64Array(request.rows.length * width);
    yield* this.#forEachSlice(request, (lines, count, start) => {
      reduce(lines, count, start);
      values.set(this.#rows.machine.view(Float64Array, lines, count * width), start * width);
    });
    return values;
  }

  #add(
    request: MatrixRequest,
    length: number,
    add: (...slice: [...Parameters<Visitor>, totals: Pointer]) => void,
  ): Sliced<void> {
    const cuts = this.#rows.layout.partBoundaries.map((row) => lowerBound(request.rows, row));
    return this.#forEachSlice(request, (lines, count, start) => {
      for (let part = 0; part < cuts.length - 1; part++) {
        const from = Math.max(start, cuts[part]);
        const to = Math.min(start + count, cuts[part + 1]);
        if (from >= to) continue;
        add(lines + (from - start) * request.scores.count * 8, to - from, from, this.#totalsOf(part, length));
      }
    });
  }

  *#forEachSlice({ scores, rows, sums, caps, root, beta }: MatrixRequest, visit: Visitor): Sliced<void> {
    const { machine, layout } = this.#rows;
    const { count } = scores;
    const hasRowTerms = scores.kernel === "product";
    if (hasRowTerms) this.#rows.measureFrom(scores.reference);
    machine.set("labelling", { subset: 0, labels: 0, coarseRows: 0, coarseNorms: 0, coarseMask: 0 });
    machine.set("matrix", {
      hasRowTerms,
      perScore: 1 / scores.unit,
      tolerance: TOLERATED_GAMMAS * scores.gamma,
      reach: beta ? NEGLIGIBLE_EXPONENT / beta : 0,
    });

    const owner = this.#owner;
    loadCenters(this.#rows, owner, scores);
    loadTable(this.#rows, owner, scores, ungrouped(count));
    const [rowList, sumList, capList] = [rows, sums, caps].map((values) => (values ? machine.copy(owner, values) : 0));
    this.#rowList = rowList;
    let lines = 0;
    // Any value may need the direct formula, which costs this many sums.
    const effort = (layout.formula === "custom" ? 1024 : 16) + 64 / layout.cols;
    yield* this.#rows.inSlices(0, rows.length, count * effort, (start, end) => {
      lines ||= machine.heap.allocate(owner, (end - start) * count * 8);
      const sliceSums = sumList && sumList + start * count * 4;
      machine.kernels.fillMatrix(rowList + start * 4, end - start, sliceSums, capList && capList + start * 8, lines);
      if (root) machine.kernels.takeRoots(lines, end - start);
      visit(lines, end - start, start);
    });
    machine.heap.release(owner);
  }
}
