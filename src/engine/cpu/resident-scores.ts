import type { Structs } from "../../generated/kernel-abi.js";
import type { Grouping } from "../groups.js";
import type { Scores } from "../score-table.js";
import { loadCenters, loadTable } from "./load-scores.js";
import type { StoredRows } from "./stored-rows.js";

/** A labelling's latest centres and their table, which stay in the machine's memory for the calls that follow a step. */
export class ResidentScores {
  readonly #rows: StoredRows;
  readonly #grouping: Grouping;
  #scores!: Scores;
  #centers!: Structs["centers"];
  #table: Structs["scores"] | undefined;

  constructor(rows: StoredRows, grouping: Grouping) {
    this.#rows = rows;
    this.#grouping = grouping;
  }

  /** Points the kernels at these centres, or else at the latest. */
  useCenters(scores = this.#scores): void {
    const { machine } = this.#rows;
    if (scores === this.#scores) {
      machine.set("centers", this.#centers);
      if (this.#centers.exactSlopes) this.#rows.measureFrom(scores.reference);
      return;
    }
    this.close();
    loadCenters(this.#rows, this, scores);
    this.#scores = scores;
    this.#centers = machine.read("centers");
    this.#table = undefined;
  }

  /** Points the screens at the table of the latest centres. */
  useTable(): void {
    const { machine } = this.#rows;
    if (this.#table) machine.set("scores", this.#table);
    else loadTable(this.#rows, this, this.#scores, this.#grouping);
    this.#table = machine.read("scores");
  }

  close(): void {
    this.#rows.machine.heap.release(this);
  }
}
