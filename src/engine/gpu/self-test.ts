/** A known-answer test of each pipeline before its first use. Drivers do miscompile, and say nothing. */
import { messageOf } from "../../core/errors.js";
import { range, sameValues } from "../../core/matrix.js";
import { seededRandom } from "../../core/random.js";
import { type PackedRows, type ScoreTable, SPARE_CONTENDERS, UNDECIDED } from "../contract.js";
import { choose } from "./choose.js";
import { type Gpu, oncePerDevice } from "./device.js";
import { gpuFailed, WrongAnswer } from "./failure.js";
import type { Memory } from "./memory.js";
import { nearest } from "./nearest.js";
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

/** The length of a list of candidates, or of nearest centres. */
const WIDTH = 5;

/** The centres in order of the row's score, with those scores. */
function ranked(
  { table, sums }: Problem,
  row: number,
  centers: Iterable<number> = range(0, table.count),
): { center: number; score: number }[] {
  const scoreOf = (center: number): number => sums[row * table.count + center] + table.margins[center * 4];
  return Array.from(centers, (center) => ({ center, score: scoreOf(center) })).sort((a, b) => a.score - b.score);
}

async function ignore(): Promise<void> {}

/** Each says whether the kernel's answers were right. A problem that has shrunk may be one that it declines. */
const TESTS: Record<Task, (space: Workspace, problem: Problem) => Promise<boolean>> = {
  async screen(space, problem) {
    const values = new Int32Array(problem.rows.count).fill(UNDECIDED);
    const gaps = new Float32Array(values.length);
    await screen(space, problem.table, { values, gaps }, ignore);
    return values.every((label, row) => {
      const [best, second] = ranked(problem, row);
      return label === best.center && gaps[row] === second.score - best.score;
    });
  },

  async nearest(space, problem) {
    const width = Math.min(WIDTH, problem.table.count);
    const lines = await nearest(space, problem.table, undefined, width);
    const expected = Array.from(range(0, problem.rows.count)).flatMap((row) => [
      ...ranked(problem, row)
        .slice(0, width)
        .map(({ center }) => center),
      ...new Array(SPARE_CONTENDERS).fill(-1),
    ]);
    return !lines || sameValues(lines, expected);
  },

  async choose(space, problem) {
    const { count } = problem.table;
    const lists = range(0, count * WIDTH).map((entry) => (7 * entry) % count);
    const values = range(0, problem.rows.count).map((row) => row % count);
    const expected = values.map(
      (own, row) => ranked(problem, row, lists.subarray(own * WIDTH, (own + 1) * WIDTH))[0].center,
    );
    const chose = await choose(space, problem.table, { lists, width: WIDTH, byRow: false }, { values }, ignore);
    return !chose || sameValues(values, expected);
  },

  async sums(space, problem) {
    return sameValues(await sums(space, problem.table, range(0, problem.rows.count)), problem.sums);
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
