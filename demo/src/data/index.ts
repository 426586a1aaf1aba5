import { type Elbow, elbow, KMeansError, kmeans, type Model } from "generalized-kmeans";
import { type ReadOptions, TableError } from "generalized-kmeans/io";
import { Plot } from "../plot/plot.js";
import { chosenBackend, showBackend, showRequestedBackend } from "../shared/backend.js";
import { codeListing, literal } from "../shared/code.js";
import { DIVERGENCES, type Divergence } from "../shared/divergences.js";
import { addOptions, button, element, field, find } from "../shared/dom.js";
import { Job } from "../shared/job.js";
import type { Part } from "../shared/part.js";
import { download, onFile } from "../shared/transfer.js";
import { exampleFile } from "./example.js";
import { showCenters, showProjection, showScores, showSource } from "./results.js";
import { labelledFile, readSource, type Source, stemOf } from "./source.js";
import view from "./view.html?raw";

const MAX_K = 10;

export function mount(root: HTMLElement): Part {
  root.innerHTML = view;
  const job = new Job(root, find(root, ".error"));
  const plot = new Plot(find(root, ".plot"), 840, 460);
  const showCode = codeListing(find(root, ".code"));
  const progress = find(root, "#progress");
  const saveTable = find(root, "#save-table");
  const saveModel = find(root, "#save-model");
  const standardize = field(root, "standardize");
  addOptions(field(root, "divergence"), DIVERGENCES);
  for (let k = 1; k <= MAX_K; k++) field(root, "k").append(element("option", {}, String(k)));

  let source: Source | undefined;
  let model: Model | undefined;
  /** Kept while only k changes. */
  let curve: { source: Source; settings: string; elbow: Elbow } | undefined;

  const ticked = (): HTMLInputElement[] => [...root.querySelectorAll<HTMLInputElement>("[name=feature]:checked")];

  async function analyse(source: Source, signal: AbortSignal): Promise<void> {
    const features = ticked().map((box) => box.value);
    if (features.length === 0) throw new Error("There is nothing to cluster. Tick at least one column of numbers.");
    const options = {
      features,
      divergence: field(root, "divergence").value as Divergence,
      inputTransform: standardize.checked ? "standardize" : undefined,
      handleInvalid: "skip",
      predictionCol: source.predictionCol,
      backend: chosenBackend(),
    } as const;
    const onProgress = ({ centers, phase }: { centers: number[][]; phase: string }): void => {
      if (phase !== "seeding") progress.textContent = `Fitting k = ${centers.length}`;
    };
    const run = { ...options, signal, onProgress };
    showRequestedBackend(find(root, ".ran"));

    const settings = JSON.stringify(options);
    if (curve?.source !== source || curve.settings !== settings) {
      curve = { source, settings, elbow: await elbow(source.table, { ...run, maxK: MAX_K }) };
    }
    const scores = curve.elbow;
    const k = Number(field(root, "k").value) || scores.suggestedK;
    const fitted = await kmeans(source.table, k, run);
    await showProjection(plot, find(root, "#projection .note"), { source, features, model: fitted }, signal);
    model = fitted;
    showScores(root, scores, model);
    showCenters(root, model);
    showBackend(find(root, ".ran"), model.summary);
    find(root, "#file-warnings").textContent = [...source.warnings, ...model.summary.warnings].join(" ");
    const reading = Object.keys(source.options).length > 0 ? `, ${literal(source.options)}` : "";
    showCode(
      'import { kmeans }\n  from "generalized-kmeans";',
      'import { parseTable }\n  from "generalized-kmeans/io";\n',
      `const table = await parseTable(file${reading});`,
      `const model = await kmeans(table, ${k}, ${literal(options)});`,
      "await model.transform(table);",
    );
  }

  function fitFixes(error: unknown): HTMLButtonElement[] {
    if (!(error instanceof KMeansError)) return [];
    if (error.code === "OUT_OF_DOMAIN")
      return [button("Use Squared Euclidean", () => chooseDivergence("squaredEuclidean"))];
    if (error.code !== "INVALID_DATA") return [];
    const blamed = ticked().filter(({ value }) => error.message.includes(JSON.stringify(value)));
    return blamed.map((box) => button(`Leave out ${box.value}`, () => box.click()));
  }

  function chooseDivergence(divergence: string): void {
    field(root, "divergence").value = divergence;
    // Standardized columns have negative values, which most divergences refuse.
    standardize.checked = divergence === "squaredEuclidean" || divergence === "l1";
    refresh();
  }

  function open(file: File, options: ReadOptions = {}): void {
    const work = async (signal: AbortSignal): Promise<void> => {
      progress.textContent = `Reading ${file.name}`;
      const read = await readSource(file, options, signal);
      signal.throwIfAborted();
      source = read;
      field(root, "k").value = "";
      showSource(root, read);
      await analyse(read, signal);
    };
    void job.run(work, (error) => {
      if (!(error instanceof TableError)) return fitFixes(error);
      return error.hints.map(({ option, value, when }) => {
        const earlier = options[option];
        const merged = Array.isArray(earlier) && Array.isArray(value) ? [...new Set([...earlier, ...value])] : value;
        const title = `Use ${option}: ${JSON.stringify(value)} ${when}`;
        return button(title, () => open(file, { ...options, [option]: merged }));
      });
    });
  }

  function refresh(): void {
    const current = source;
    if (current) void job.run((signal) => analyse(current, signal), fitFixes);
    else open(exampleFile());
  }

  onFile(root, open);
  find(root, "form").addEventListener("change", ({ target }) => {
    const { name, value } = target as HTMLInputElement;
    if (name === "divergence") chooseDivergence(value);
    else if (name) refresh();
  });
  root.addEventListener("statechange", () => {
    if (!job.running) progress.textContent = "";
    for (const save of [saveTable, saveModel]) save.toggleAttribute("disabled", root.dataset.state !== "done");
  });
  saveTable.addEventListener("click", () =>
    job.run(async () => {
      const file = source && model && (await labelledFile(source, model));
      if (file) download(file.name, file);
    }),
  );
  saveModel.addEventListener("click", () => {
    if (source) download(`${stemOf(source.file)}-model.json`, JSON.stringify(model));
  });
  return { refresh };
}
