import { ListKind } from "../../generated/kernel-abi.js";
import type { Candidates } from "../candidates.js";
import type { Scores } from "../score-table.js";
import type { Pointer } from "./heap.js";
import { loadPlainTable, prepareNearest } from "./nearest-centers.js";
import type { StoredRows } from "./stored-rows.js";

/** Relabels the positions start to end. */
export interface SliceChooser {
  /** The centres that each row meets. */
  readonly met: number;
  choose(start: number, end: number): void;
}

/** Lets a labelling's rows choose among short lists of centres, and keeps their shortlists from step to step. */
export class CandidateChooser {
  readonly #rows: StoredRows;
  readonly #count: number;
  #shortlists: Pointer = 0;

  constructor(rows: StoredRows, count: number) {
    this.#rows = rows;
    this.#count = count;
  }

  /** Readies the kernels for one step, until `owner` is released. The labelling and its centres must be loaded. */
  open(owner: object, scores: Scores, { lists, factors }: Candidates): SliceChooser {
    const rows = this.#rows;
    const { machine } = rows;
    const { width } = lists;
    const renews = lists.kind === "shortlists" && lists.renew;
    const met = renews ? scores.count + width : width;
    loadPlainTable(rows, owner, scores, met);
    if (renews) {
      this.#makeRoom(width);
      prepareNearest(rows, owner, scores, width);
    }
    if (factors) rows.measureFrom(scores.reference);
    machine.set("choice", {
      kind: ListKind[lists.kind],
      width,
      lists: lists.kind === "shortlists" ? this.#shortlists : machine.copy(owner, lists.centers),
      stay: factors ? machine.copy(owner, factors.stay) : 0,
      join: factors ? machine.copy(owner, factors.join) : 0,
      unit: scores.unit,
    });
    const choose = (start: number, end: number): void => {
      if (renews) machine.kernels.listNearest(start, end, this.#shortlists + start * width * 4, 0);
      machine.kernels.chooseCandidates(start, end);
    };
    return { met, choose };
  }

  /** Takes shortlists that were found elsewhere. */
  keep(shortlists: Int32Array, width: number): void {
    this.#makeRoom(width);
    this.#rows.machine.write(this.#shortlists, shortlists);
  }

  close(): void {
    if (this.#shortlists) this.#rows.machine.heap.release(this);
  }

  #makeRoom(width: number): void {
    this.close();
    this.#shortlists = this.#rows.machine.heap.allocate(this, this.#count * width * 4);
  }
}
