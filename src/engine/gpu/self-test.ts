/** A known-answer test of each pipeline before its first use. Drivers do miscompile, and say nothing. */
import { messageOf } from "../../core/errors.js";
import { range } from "../../core/matrix.js";
import { seededRandom } from "../../core/random.js";
import { type PackedRows, type ScoreTable, UNDECIDED } from "../contract.js";
import { type Gpu, oncePerDevice } from "./device.js";
import { gpuFailed, WrongAnswer } from "./failure.js";
import type { Memory } from "./memory.js";
import { rowsPerWorkgroup, type Shape, shapedPipeline, type Task, type Terms } from "./pipelines.js";
import { referenceSum, rowsInMemory } from "./reference.js";
import { screen } from "./screen.js";
import { sums } from "./sums.js";
import { Workspace } from "./workspace.js";

/** More than one stage of staged.wgsl, and more than two blocks for each team. Neither comes out even. */
const COLS = 20;
const CENTERS = 75;

interface Problem {
  readonly rows: PackedRows;
  readonly table: ScoreTable;
  /** Row-major. */
  readonly sums: Float32Array;
}

const TESTS: Record<Task, (space: Workspace, problem: Problem) => Promise<boolean>> = {
  async screen(space, { rows, table, sums }) {
    const values = new Int32Array(rows.count).fill(UNDECIDED);
    const gaps = new Float32Array(rows.count);
    await screen(space, table, { values, gaps }, async () => {});
    return values.every((label, row) => {
      const scores = sums
        .slice(row * table.count, (row + 1) * table.count)
        .map((sum, at) => sum + table.margins[at * 4]);
      const own = scores[label];
      const [best, second] = scores.sort();
      return own === best && gaps[row] === second - best;
    });
  },

  async sums(space, problem) {
    const answers = await sums(space, problem.table, range(0, problem.rows.count));
    return answers.every((sum, at) => sum === problem.sums[at]);
  },
};

/** Small whole numbers, whose sums are exact in f32 in any order. It shrinks to suit a tight limit on buffers. */
function makeProblem(terms: Terms, shape: Shape, bufferBytes: number): Problem {
  const room = Math.floor(bufferBytes / 16);
  const count = Math.min(room, rowsPerWorkgroup(shape) + 3);
  const centers = Math.min(room, CENTERS);
  const sparse = terms === "sparse";
  const stride = Math.min(COLS, 4 * (sparse ? room >> 2 : room));
  const random = seededRandom(1);
  const whole = (): number => Math.floor(random() * 65) - 32;
  const values = new Float32Array(count * stride).map((_, at) =>
    sparse && at % 2 ? Math.floor(random() * stride) : whole(),
  );
  const table: ScoreTable = {
    kernel: sparse ? "product" : terms,
    count: centers,
    vectors: new Float32Array(centers * stride).map(whole),
    // Floors that differ by fractions leave no ties.
    margins: new Float32Array(centers * 4).map((_, at) => (at % 4 ? 0 : at / 512)),
    relative: 0,
  };
  const sums = new Float32Array(count * centers).map((_, at) => {
    const start = Math.floor(at / centers) * stride;
    return referenceSum(values.subarray(start, start + stride), sparse, table, at % centers).sum;
  });
  return { rows: rowsInMemory(values, stride, sparse ? stride : undefined), table, sums };
}

export interface Candidate {
  readonly task: Task;
  readonly terms: Terms;
  /** The memory of the data set that waits for the pipeline. The test keeps to its limits. */
  readonly memory?: Memory;
}

/** The first of the shapes whose pipeline compiles. Rejects if that one then fails its test. */
export async function provenShape(gpu: Gpu, shapes: readonly Shape[], candidate: Candidate): Promise<Shape> {
  const { task, terms } = candidate;
  let refusal: unknown;
  for (const shape of shapes) {
    const outcome = await oncePerDevice(gpu, JSON.stringify(["test", task, terms, shape]), async () => {
      const error = await shapedPipeline(gpu, task, terms, shape).then(
        () => undefined,
        (error: unknown) => error,
      );
      if (!error) await test(gpu, shape, candidate);
      return { error };
    });
    if (!outcome.error) return shape;
    refusal ??= outcome.error;
  }
  throw gpuFailed(`its driver cannot compile the kernels (${messageOf(refusal).split("\n")[0]})`, refusal);
}

async function test(gpu: Gpu, shape: Shape, { task, terms, memory }: Candidate): Promise<void> {
  const maxBufferBytes = memory?.bufferBytes ?? Infinity;
  const problem = makeProblem(terms, shape, maxBufferBytes);
  const options = { maxBufferBytes, throughput: 1e6, shapeFor: async () => shape, donor: memory };
  const space = new Workspace(gpu, problem.rows, options);
  try {
    if (!(await TESTS[task](space, problem)))
      throw new WrongAnswer(`its "${task}" kernel failed a test with known answers`);
  } finally {
    space.memory.close();
  }
}
