// Every flag. One that sets an option of the library has that option's name, and the library checks its value.
import { ALGORITHM_ALIASES, ALGORITHM_NAMES } from "./algorithms.js";
import { choice, type Flag, names, number, numbers, repeated, text, toggle, type ValuesOf } from "./flag-types.js";

const WRITTEN_FORMATS = ["csv", "tsv", "json", "jsonl", "arrow", "parquet"] as const;
const DIVERGENCES = ["squaredEuclidean", "kl", "generalizedI", "itakuraSaito", "logistic", "spherical", "l1"] as const;
const DIVERGENCE_ALIASES = { cosine: "spherical", manhattan: "l1" } as const;
const DELIMITER_NAMES = new Map([
  ["tab", "\t"],
  ["\\t", "\t"],
  ["space", " "],
]);

const delimiter: Flag<string> = {
  ...text("CHAR", 'What separates cells: one character, "tab" or "space"'),
  parse: (value) => DELIMITER_NAMES.get(value) ?? value,
};

export const COMMAND_FLAGS = {
  algorithm: { ...choice(ALGORITHM_NAMES, "The estimator", ALGORITHM_ALIASES), short: "a" },
  columns: { ...names("The columns to cluster. By default the numeric ones, without an index or id"), short: "c" },
  standardize: toggle("Scale each column to mean 0 and deviation 1"),
  model: { ...text("FILE", "Save the model as JSON"), short: "m" },
  output: {
    ...text("FILE", "Write the rows with their clusters. - is standard output"),
    short: "o",
    // Taken as a file, it would replace the one that standard output is being appended to.
    parse: (path: string) => (path === "/dev/stdout" ? "-" : path),
  },
  outputFormat: choice(WRITTEN_FORMATS, "The output's format, if its name does not tell"),
  plot: text("FILE.svg", "Draw the result"),
  json: toggle("Print the result as one JSON object"),
  stream: toggle("Read the file in batches, whatever its size. --no-stream reads it whole"),
  quiet: { ...toggle("Print no notes and no progress"), short: "q" },
};

export const MODEL_FLAGS = {
  k: { ...number("The number of clusters"), short: "k" },
  divergence: {
    ...choice(DIVERGENCES, "How rows are compared", { ...DIVERGENCE_ALIASES, euclidean: "squaredEuclidean" }),
    short: "d",
  },
  smoothing: number("Added to rows and centres, so that a divergence allows zeros"),
  inputTransform: choice(["none", "log1p", "epsilonShift", "normalizeL1", "standardize"], "Applied to each row"),
  shiftValue: number("What epsilonShift adds"),
  weightCol: text("NAME", "The column of weights"),
  handleInvalid: choice(["skip", "error"], "What to do about a row with a missing value"),
  predictionCol: text("NAME", 'The output column of clusters, in place of "prediction"'),
  distanceCol: text("NAME", "Also write each row's divergence from its centre"),
  seed: number("The same seed gives the same result"),
  initMode: choice(["k-means++", "k-means||", "random"], "How the first centres are chosen"),
  initSteps: number("Rounds of k-means||"),
  initialCenters: text("FILE", "Start from the centres in a table or a saved model"),
  maxIter: number("The most iterations"),
  tol: number("Stop when an iteration lowers the cost by at most this share"),
  emptyClusterStrategy: choice(["reseed", "drop"], "What becomes of an empty cluster"),
  runs: number("Start this many times, and keep the best"),
  localSearch: toggle("Search for a better optimum, or with --no-local-search do not"),
  minK: number("The least k to try"),
  maxK: number("The greatest k to try"),
  criterion: choice(["bic", "aic"], "How each k is scored"),
  minDivisibleClusterSize: number("A cluster with fewer rows is not split"),
  beta: number("Larger makes memberships harder"),
  minMembership: number("The least membership that is written"),
  probabilityCol: text("NAME", "The output column of memberships"),
  batchSize: number("Rows in each batch"),
  maxNoImprovement: number("Stop after this many batches without a gain"),
  decayFactor: number("The share of its weight that a cluster keeps for each unit of time"),
  halfLife: number("The time in which weights halve"),
  timeUnit: choice(["batches", "points"], "The unit of time"),
  initialWeights: numbers("The weight of each initial centre"),
  initialModel: text("FILE", "A saved model to go on from"),
  distance: choice(["euclidean", "precomputed", ...DIVERGENCES], "The distance from a medoid", DIVERGENCE_ALIASES),
  method: choice(["auto", "pam", "clara"], "How medoids are found"),
  numSamples: number("CLARA's samples"),
  sampleSize: number("Rows in a sample"),
  coresetSize: number("The most rows in the coreset"),
  refinementIterations: number("The most iterations on all rows"),
  minClusterSize: number("The fewest rows in a cluster"),
  maxClusterSize: number("The most rows in a cluster"),
};

export const READ_FLAGS = {
  format: choice([...WRITTEN_FORMATS, "text", "npy"], "The input's format, if it is not recognised"),
  delimiter,
  decimal: text("CHAR", 'The decimal mark: "." or ","'),
  encoding: text("NAME", "Such as windows-1251"),
  header: toggle("The first row holds the names, or with --no-header it does not"),
  footer: toggle("Leave out a last row of totals, or with --no-footer keep it"),
  skipRows: number("Lines to skip at the top"),
  skipLines: numbers("Lines to skip anywhere, counted from 1"),
  keepEmptyRows: toggle("Take a row of empty cells for missing values, not for a blank line"),
  missing: repeated("TEXT", "Another spelling of a missing value. May be repeated"),
  textColumns: names("Columns to read as text, whatever they hold"),
  orient: choice(["columns", "index"], "What the outer keys of a JSON object of objects are"),
  maxBytes: number("The most data to hold at once"),
};

export const RUN_FLAGS = {
  backend: { ...choice(["auto", "webgpu", "cpu"], "Where the work runs"), short: "b" },
  threads: number("CPU threads"),
  pruning: toggle("Skip what bounds rule out, or with --no-pruning do not"),
  assignmentStrategy: choice(["auto", "broadcast", "chunked"], "How centres are laid out"),
  chunkSize: number("Centres in each chunk"),
  maxBufferBytes: number("The largest GPU buffer"),
};

export const FLAGS = { ...COMMAND_FLAGS, ...MODEL_FLAGS, ...READ_FLAGS, ...RUN_FLAGS };

export type Values = ValuesOf<typeof FLAGS>;

/** The named flags, as a group. */
export function flagsNamed(...wanted: (keyof Values)[]): Record<string, Flag> {
  return Object.fromEntries(wanted.map((name) => [name, FLAGS[name]]));
}
