// From a table and the form's settings to a fit, and all that the page says about it.
import { type Data, type Elbow, elbow, kmeans, type Progress, type RunOptions } from "generalized-kmeans";
import { chosenBackend } from "../shared/backend.js";
import { literal } from "../shared/code.js";
import type { Options } from "../shared/estimator-fields.js";
import { scaledOptions } from "../shared/scaled-options.js";
import { type Clustering, clusteringOf, spreadOver } from "./clustering.js";
import type { Controls } from "./controls.js";
import { type Projection, project } from "./projection.js";
import { type Source, textsOf } from "./source.js";
import { type Trait, traitsOf } from "./traits.js";
import { tfIdf, type Vocabulary } from "./words.js";

export const MOST_CLUSTERS = 100;
const TYPICAL_ROWS = 6;
/** Of the form's options, those that the elbow's own k-means fits follow. */
const ELBOW_OPTIONS = ["divergence", "inputTransform", "shiftValue", "smoothing", "effort", "seed"];

export interface Analysis extends Clustering {
  readonly source: Source;
  /** For a fit on the words of a column. */
  readonly text: { readonly column: string; readonly vocabulary: Vocabulary } | undefined;
  readonly elbow: Elbow;
  /** By label: the rows nearest the centre, and for the outliers a few of them. */
  readonly typical: ReadonlyMap<number, readonly number[]>;
  readonly traits: ReadonlyMap<number, Trait[]>;
  readonly projection: Projection;
  readonly code: string[];
}

/** What is kept while only the estimator or its k changes. */
interface Prepared extends Pick<Analysis, "source" | "text" | "elbow"> {
  readonly key: string;
  readonly data: Data;
}

function codeOf({ source, text }: Prepared, name: string, options: Options, { backend }: RunOptions): string[] {
  const reading = Object.keys(source.options).length > 0 ? `, ${literal(source.options)}` : "";
  const run = backend === "auto" ? "" : `, ${literal({ backend })}`;
  const [input, ...preamble] = text
    ? ["tfIdf", "\n// Sparse rows, with a column for each word.", "const tfIdf = { indptr, indices, values, cols };"]
    : [
        "table",
        'import { parseTable }\n  from "generalized-kmeans/io";\n',
        `const table = await parseTable(file${reading});`,
      ];
  return [
    `import { ${name} }\n  from "generalized-kmeans";`,
    ...preamble,
    `const model = await new ${name}(${literal(options)}).fit(${input}${run});`,
    `await model.representatives(${input}, ${TYPICAL_ROWS});`,
  ];
}

export class Analyst {
  readonly #controls: Controls;
  readonly #say: (status: string) => void;
  #prepared: Prepared | undefined;

  constructor(controls: Controls, say: (status: string) => void) {
    this.#controls = controls;
    this.#say = say;
  }

  async analyse(source: Source, signal: AbortSignal): Promise<Analysis> {
    const { fields, words, features } = this.#controls;
    if (!words && features.length === 0) {
      throw new Error("There is nothing to cluster. Tick at least one column of numbers.");
    }
    const { estimator, options: chosen } = fields;
    if (Number(chosen.k) > MOST_CLUSTERS)
      throw new Error(`This page shows up to ${MOST_CLUSTERS} clusters. Choose fewer.`);
    const rows = { ...(!words && this.#controls.columnChoice), handleInvalid: "skip" } as const;
    const forElbow = Object.entries(chosen).filter(([name]) => ELBOW_OPTIONS.includes(name));
    const common = { ...Object.fromEntries(forElbow), ...rows };
    const onProgress = ({ centers, phase }: Progress): void => {
      if (phase !== "seeding") this.#say(`Fitting k = ${centers.length}`);
    };
    const run = { backend: chosenBackend(), signal, onProgress };

    const prepared = await this.#prepare(source, common, run);
    const { data, text } = prepared;
    const { suggestedK } = prepared.elbow;
    fields.showUsed("k", suggestedK);
    const options = {
      ...("k" in estimator.options && { k: suggestedK }),
      ...chosen,
      ...(await scaledOptions(fields, data, run, () => kmeans(data, suggestedK, { ...common, ...run }))),
      ...rows,
    };
    const model = await estimator.create(options).fit(data, run);
    if (model.centers.length > MOST_CLUSTERS) {
      throw new Error(`The fit found ${model.centers.length} clusters, and this page shows up to ${MOST_CLUSTERS}.`);
    }

    this.#say("Describing the clusters");
    const clustering = await clusteringOf(model, data, text?.vocabulary.words ?? model.columns ?? [], signal);
    const { data: gaps, cols } = await model.distances(data, { backend: run.backend, signal });
    const nearest = model.centers.map((_, label) =>
      (clustering.groups.get(label) ?? [])
        .toSorted((a, b) => gaps[a * cols + label] - gaps[b * cols + label])
        .slice(0, TYPICAL_ROWS),
    );
    const typical = new Map(
      Array.from(clustering.groups, ([label, members]) => [
        label,
        [...(nearest[label] ?? spreadOver(members, TYPICAL_ROWS))],
      ]),
    );
    return {
      ...clustering,
      source,
      text,
      elbow: prepared.elbow,
      typical,
      traits: await traitsOf(clustering, source, words, signal),
      projection: await project(clustering, [...typical.values()].flat(), signal),
      code: codeOf(prepared, estimator.name, options, run),
    };
  }

  async #prepare(source: Source, options: Options, run: RunOptions & { signal: AbortSignal }): Promise<Prepared> {
    const { words, elbowLimit } = this.#controls;
    const key = JSON.stringify([words, elbowLimit, options, run.backend]);
    if (this.#prepared?.source === source && this.#prepared.key === key) return this.#prepared;
    const counted = words && {
      column: words,
      ...(await tfIdf(source.table.numRows, textsOf(source, words), run.signal)),
    };
    const data = counted ? counted.rows : source.table;
    const curve = await elbow(data, { ...options, ...run, maxK: elbowLimit });
    this.#prepared = { source, key, data, text: counted || undefined, elbow: curve };
    return this.#prepared;
  }
}
