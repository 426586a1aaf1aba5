import { type ReadOptions, TableError } from "generalized-kmeans/io";
import { showBackend, showRequestedBackend } from "../shared/backend.js";
import { codeListing } from "../shared/code.js";
import { button, find } from "../shared/dom.js";
import { Job } from "../shared/job.js";
import { describeSettings, type Fix, type Fixes, warningsOf } from "../shared/messages.js";
import type { Part } from "../shared/part.js";
import { download, onFile } from "../shared/transfer.js";
import { type Analysis, Analyst } from "./analysis.js";
import { Controls } from "./controls.js";
import { Explorer } from "./explorer.js";
import { previewOf, showCenters, showName, showScores } from "./results.js";
import { fetchSample, SAMPLES } from "./samples.js";
import { labelledFile, readSource, type Source, stemOf } from "./source.js";
import view from "./view.html?raw";

function sampleLink(key: string): URLSearchParams {
  return new URLSearchParams(`sample=${key}&${SAMPLES[key].settings}`);
}

/** The library checks them. */
function readOptionsOf(link: URLSearchParams): ReadOptions {
  try {
    return { ...JSON.parse(link.get("read") ?? "{}") };
  } catch {
    return {};
  }
}

export function mount(root: HTMLElement): Part {
  root.innerHTML = view;
  const job = new Job(root, find(root, ".error"));
  const showCode = codeListing(root);
  const say = (status: string): void => find(root, "#progress").replaceChildren(status);
  const controls = new Controls(find(root, "form"), () => {
    explorer.chosen = undefined;
    refresh();
  });
  const analyst = new Analyst(controls, say);
  const explorer = new Explorer(root);

  /** Names a `sample` or a `file`, and has the settings to open it with. The form takes over once it is read. */
  let link = sampleLink("penguins");
  let file: File | undefined;
  let source: Source | undefined;
  let analysis: Analysis | undefined;

  async function read(signal: AbortSignal): Promise<Source> {
    const key = link.get("sample");
    const sample = key === null ? undefined : SAMPLES[key];
    const name = sample?.name ?? link.get("file") ?? "";
    for (const choice of root.querySelectorAll<HTMLElement>("[data-sample]")) {
      choice.ariaPressed = String(choice.dataset.sample === key);
    }
    showName(root, name, sample);
    say(`Reading ${name}`);
    const content = sample ? await fetchSample(sample, signal) : file;
    if (content?.name !== name)
      throw new Error(`A link holds settings, but no data. Drop ${name} here to see this view.`);
    const fresh = await readSource(content, readOptionsOf(link), signal);
    const preview = await previewOf(fresh);
    signal.throwIfAborted();
    find(root, "#preview").replaceChildren(preview);
    controls.showSource(fresh, link);
    explorer.chosen = link.has("cluster") ? Number(link.get("cluster")) : undefined;
    return fresh;
  }

  async function run(signal: AbortSignal): Promise<void> {
    showRequestedBackend(find(root, ".ran"));
    source ??= await read(signal);
    const found = await analyst.analyse(source, signal);
    signal.throwIfAborted();
    analysis = found;
    const { summary } = found.model;
    showScores(root, found);
    showCenters(root, found);
    showBackend(find(root, ".ran"), summary);
    showCode(...found.code);
    find(root, ".warnings").replaceChildren(...[found.source, summary].flatMap((each) => warningsOf(each, fixes)));
    await explorer.show(found);
  }

  /** Reads the file again with one more option. A list, such as of missing values, adds to the earlier one. */
  function readingFixes({ hints }: TableError): Fix[] {
    return hints.map(({ option, value, when }) => ({
      title: `Use ${describeSettings({ [option]: value })} ${when}`,
      apply() {
        const options = readOptionsOf(link);
        const earlier = options[option];
        const merged = Array.isArray(earlier) && Array.isArray(value) ? [...new Set([...earlier, ...value])] : value;
        link.set("read", JSON.stringify({ ...options, [option]: merged }));
        open(link);
      },
    }));
  }

  const fixes: Fixes = (details) =>
    details instanceof TableError ? readingFixes(details) : controls.fixesFor(details);

  function refresh(): void {
    void job.run(run, fixes);
  }

  function open(next: URLSearchParams): void {
    link = next;
    source = undefined;
    refresh();
  }

  for (const [key, { title }] of Object.entries(SAMPLES)) {
    const choice = button(title, () => open(sampleLink(key)));
    choice.dataset.sample = key;
    find(root, "#samples").append(choice);
  }
  onFile(root, (dropped) => {
    const awaited = link.get("file") === dropped.name && file?.name !== dropped.name;
    file = dropped;
    open(awaited ? link : new URLSearchParams({ file: dropped.name }));
  });

  const downloads: Record<string, (found: Analysis, stem: string) => File | Promise<File>> = {
    "#save-table": ({ source, model }) => labelledFile(source, model.labels),
    "#save-model": ({ model }, stem) => new File([JSON.stringify(model)], `${stem}-model.json`),
    "#save-words": ({ text }, stem) => new File([JSON.stringify(text?.vocabulary)], `${stem}-words.json`),
  };
  for (const [selector, make] of Object.entries(downloads)) {
    find(root, selector).addEventListener("click", () =>
      job.run(async () => {
        const made = analysis && (await make(analysis, stemOf(analysis.source.file)));
        if (made) download(made.name, made);
      }),
    );
  }
  root.addEventListener("statechange", () => {
    if (!job.running) say("");
    for (const save of Object.keys(downloads))
      find(root, save).toggleAttribute("disabled", root.dataset.state !== "done");
  });

  return {
    refresh,
    settings() {
      if (!source) return new URLSearchParams([...link].filter(([name]) => name !== "backend"));
      const origin = [...link].filter(([name]) => ["sample", "file", "read"].includes(name));
      const chosen = explorer.chosen === undefined ? [] : [["cluster", String(explorer.chosen)]];
      return new URLSearchParams([...origin, ...controls.settings(), ...chosen]);
    },
    restore(settings) {
      const asked = settings.get("sample") ?? "";
      const key = Object.hasOwn(SAMPLES, asked) ? asked : "penguins";
      source = undefined;
      link = settings;
      if (settings.has("file")) link.delete("sample");
      // A link that only names a sample gets the settings that suit it.
      else if (settings.size === 1 && settings.has("sample")) link = sampleLink(key);
      else link.set("sample", key);
    },
  };
}
