import { concatenate } from "../core/concatenate.js";
import { sameValues } from "../core/matrix.js";
import type { Candidates } from "./candidates.js";
import { type Accelerator, type Choice, type Labels, UNDECIDED } from "./contract.js";
import type { PassResult, Step, Tally } from "./cpu/labelling.js";
import type { LabellingSetup, Shard } from "./cpu/shard.js";
import type { Dataset } from "./dataset.js";
import { nearestOnAccelerator } from "./nearest.js";
import type { Scores } from "./score-table.js";
import { settler } from "./settling.js";

/** How far the scores' unit may stray from that of the row terms before those are measured again. */
const TERM_RANGE = 2 ** 20;

/** A partition's steps on an accelerator: the shards select rows, the accelerator ranks, and the shards settle. */
export class AcceleratedAssignment {
  readonly #data: Dataset;
  /** Names the partition's labelling in each shard. */
  readonly #id: number;
  /** Copies of what the shards hold, where they are known. The device keeps each for as long as it is the same array. */
  #labels: Int32Array | undefined;
  #shortlists: Int32Array | undefined;
  #rowTerms: { readonly values: Float32Array; readonly unit: number; readonly reference: Float64Array } | undefined;

  constructor(data: Dataset, id: number) {
    this.#data = data;
    this.#id = id;
  }

  /** Whether the accelerator is to have a part in a step. */
  takes(centers: number, { labels, candidates }: Pick<Step, "labels" | "candidates">): boolean {
    const { engine, count: rows } = this.#data;
    const lists = candidates?.lists;
    const meetsAll = lists ? lists.kind === "shortlists" && lists.renew : !labels;
    return meetsAll ? engine.acceleration.takes({ rows, centers }) : this.#chooses(candidates);
  }

  /** To be told of each step that the CPU takes alone. */
  passedOver(candidates: Candidates | undefined): void {
    this.#labels = undefined;
    if (candidates?.lists.kind === "shortlists" && candidates.lists.renew) this.#shortlists = undefined;
  }

  /** `setups` has one for each shard in the first step. `withGaps` says that the rows keep a bound. */
  async assign(
    step: Step,
    tally: Tally | undefined,
    setups: readonly LabellingSetup[],
    withGaps: boolean,
  ): Promise<PassResult[]> {
    const data = this.#data;
    const { engine, shardRanges } = data;
    const id = this.#id;
    const { scores, candidates } = step;
    const lists = candidates?.lists;
    const renews = lists?.kind === "shortlists" && lists.renew;
    if (renews) this.#shortlists = (await nearestOnAccelerator(data, scores, lists.width, false))?.labels;

    const selections = await engine.onShards(async (shard, index) => {
      const { start, end } = shardRanges[index];
      const shortlists = renews ? this.#shortlists?.slice(start * lists.width, end * lists.width) : undefined;
      const own = { ...step, labels: step.labels?.slice(start, end) };
      const rows = await shard.call("select", id, own, shortlists, setups[index]);
      return rows?.map((row) => row + engine.shardPlans[index].start);
    });
    // Where each shard's rows begin among those selected, and the last one's end.
    const starts = [0];
    for (const [index, { start, end }] of shardRanges.entries()) {
      starts.push(starts[index] + (selections[index]?.length ?? end - start));
    }
    const count = starts[shardRanges.length];
    const rows = count === data.count ? data.rows : concatenate(selections as Int32Array[]);

    const judge = (shard: Shard, cases: Int32Array): Promise<Int32Array> => shard.call("judge", id, cases);
    const rank = async (accelerator: Accelerator): Promise<Labels | undefined> => {
      if (!candidates) {
        const values = (withGaps ? undefined : this.#labels) ?? new Int32Array(count).fill(UNDECIDED);
        const labels = { rows, values, gaps: withGaps ? new Float32Array(count) : undefined };
        await accelerator.screen(scores, labels, settler(engine, values, starts, judge));
        return labels;
      }
      const values =
        step.labels?.slice() ?? this.#labels ?? concatenate(await engine.onShards((shard) => shard.call("labels", id)));
      const choice = await this.#choiceOf(scores, candidates);
      const chose = await accelerator.choose(scores, choice, { rows, values }, settler(engine, values, starts, judge));
      return chose ? { values } : undefined;
    };
    const ranked = !candidates || this.#chooses(candidates) ? await engine.acceleration.run(rank) : undefined;
    // With bounds the copy is partial, and the accelerator has no say about the longest sparse rows.
    this.#labels = withGaps || !engine.acceleration.holdsAllRows ? undefined : ranked?.values;
    return engine.onShards((shard, index) => {
      const [start, end] = starts.slice(index);
      return shard.call("accept", id, ranked?.values.slice(start, end), ranked?.gaps?.slice(start, end), tally);
    });
  }

  #chooses(candidates: Candidates | undefined): boolean {
    const { engine, count: rows } = this.#data;
    const lists = candidates?.lists;
    if (!lists || lists.kind === "common" || (lists.kind === "shortlists" && !this.#shortlists)) return false;
    return engine.acceleration.holdsAllRows && engine.acceleration.takes({ rows, centers: lists.width, gathers: true });
  }

  async #choiceOf({ unit, reference }: Scores, { lists, factors }: Candidates): Promise<Choice> {
    const byRow = lists.kind === "shortlists";
    const choice = { byRow, width: lists.width, lists: byRow ? (this.#shortlists as Int32Array) : lists.centers };
    if (!factors) return choice;
    let terms = this.#rowTerms;
    if (
      !terms ||
      !sameValues(terms.reference, reference) ||
      !(Math.max(unit / terms.unit, terms.unit / unit) <= TERM_RANGE)
    ) {
      const parts = await this.#data.engine.onShards((shard) => shard.call("rowTerms", this.#id));
      terms = { values: concatenate(parts), unit, reference };
      this.#rowTerms = terms;
    }
    return { ...choice, weighing: { ...factors, rowTerms: terms.values, termScale: unit / terms.unit || 1 } };
  }
}
