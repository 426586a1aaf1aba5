// The same points under four divergences. Each fits its own centres, until one is dragged: then all show the same ones.
import { chosenBackend, showBackend, showRequestedBackend } from "../shared/backend.js";
import { codeListing, literal } from "../shared/code.js";
import { axesOf, DATA_SETS, type DataSet, generate } from "../shared/data-sets.js";
import { element, field, find, nextFrame } from "../shared/dom.js";
import { applySettings, settingsOf } from "../shared/form-settings.js";
import { Job } from "../shared/job.js";
import type { Part } from "../shared/part.js";
import { Panel, type Sample } from "./panel.js";
import view from "./view.html?raw";

const FORMULAS = [
  ["squaredEuclidean", "Σ (x − c)²"],
  ["kl", "Σ x ln(x/c) − x + c"],
  ["itakuraSaito", "Σ x/c − ln(x/c) − 1"],
  ["cosine", "1 − cos(x, c)"],
] as const;
const SETS = ["spectra", "rates", "directions", "blobs"] as const;
const COUNT = 1800;
const CENTER_DIGITS = 3;

/** From "1_2*30_40", whose separators a URL leaves as they are. Undefined unless they suit the data set. */
function parseCenters(text: string | null, { k, range }: DataSet): number[][] | undefined {
  const centers = text?.split("*").map((center) => center.split("_").map(Number));
  const suits = (center: number[]): boolean =>
    center.length === 2 && center.every((value) => value > range[0] / 1000 && value <= range[1]);
  return centers?.length === k && centers.every(suits) ? centers : undefined;
}

export function mount(root: HTMLElement): Part {
  root.innerHTML = view;
  const form = find<HTMLFormElement>(root, "form");
  const job = new Job(root, find(root, ".error"));
  const showCode = codeListing(root);
  const panels = FORMULAS.map(([divergence, formula]) => new Panel(divergence, formula, { onMove, onDrop }));
  find(root, ".panels").append(...panels.map(({ card }) => card));
  for (const value of SETS) {
    const radio = element("input", { type: "radio", name: "dataSet", value });
    radio.defaultChecked = value === SETS[0];
    find(form, ".choices").append(element("label", {}, radio, DATA_SETS[value].title));
  }

  /** Undefined until the panels have the current points. */
  let sample: Sample | undefined;
  /** The centres that the visitor placed, and whether each panel has since been fitted from them. */
  let placed: { centers: number[][]; refitted: boolean } | undefined;
  /** What the URL says of them. It waits for the drop, since browsers limit how often a URL may change. */
  let dropped: typeof placed;
  let following = false;

  const dataSet = (): DataSet => DATA_SETS[settingsOf(form).get("dataSet") as (typeof SETS)[number]];

  function describe(): void {
    const { caption, k, divergence } = dataSet();
    const moved = placed?.refitted ? "Each was fitted from your centres" : "All four have your centres";
    find(root, "#compare-status").textContent = placed ? moved : "Each has fitted its own centres";
    find(root, "#compare-caption").textContent = caption;
    find(root, "#refit").toggleAttribute("disabled", !placed || placed.refitted);
    find(root, "#reset-centers").toggleAttribute("disabled", !placed);
    const backend = chosenBackend() === "auto" ? undefined : chosenBackend();
    const maxIter = placed && !placed.refitted ? 0 : undefined;
    showCode(
      'import { kmeans } from "generalized-kmeans";\n',
      `const options = ${literal({ divergence, initialCenters: placed?.centers, maxIter, backend })};`,
      `const model = await kmeans(points, ${k}, options);`,
    );
  }

  /** Draws the placed centres, again and again while a drag keeps changing them. */
  async function follow(shown: Sample, signal: AbortSignal): Promise<void> {
    following = true;
    try {
      for (let drawn: typeof placed; placed && drawn !== placed; await nextFrame()) {
        drawn = placed;
        describe();
        for (const panel of panels) await panel.draw(shown, drawn.centers, signal);
      }
    } finally {
      following = false;
    }
  }

  async function show(signal: AbortSignal): Promise<void> {
    const set = dataSet();
    sample = undefined;
    describe();
    showRequestedBackend(find(root, ".ran"));
    const points = await generate(set, COUNT, signal);
    const made = { points, k: set.k, groups: Int32Array.from({ length: COUNT }, (_, row) => row % set.k) };
    for (const panel of panels) {
      await panel.setPoints(points, axesOf(set, field(form, "log").checked), signal);
      if (placed && !placed.refitted) await panel.draw(made, placed.centers, signal);
      else showBackend(find(root, ".ran"), (await panel.fit(made, placed?.centers, signal)).summary);
    }
    sample = made;
  }

  function onMove(centers: number[][]): void {
    const shown = sample;
    if (!shown) return;
    const rounded = centers.map((center) => center.map((value) => Number(value.toPrecision(CENTER_DIGITS))));
    placed = { centers: rounded, refitted: false };
    if (!following) void job.run((signal) => follow(shown, signal));
  }

  function onDrop(): void {
    dropped = placed;
    root.dispatchEvent(new Event("settingschange"));
  }

  function restart(from: typeof placed): void {
    placed = dropped = from;
    void job.run(show);
  }

  function suitAxes(name: string): void {
    if (name === "dataSet") field(form, "log").checked = dataSet().log ?? false;
  }

  form.addEventListener("change", ({ target }) => {
    const { name } = target as HTMLInputElement;
    suitAxes(name);
    restart(name === "dataSet" ? undefined : placed);
  });
  find(root, "#refit").addEventListener("click", () => restart(placed && { ...placed, refitted: true }));
  find(root, "#reset-centers").addEventListener("click", () => restart(undefined));

  return {
    refresh: () => restart(placed),
    settings() {
      const settings = settingsOf(form);
      const text = dropped?.centers.map((center) => center.join("_")).join("*");
      if (text) settings.set(dropped?.refitted ? "start" : "centers", text);
      return settings;
    },
    restore(settings) {
      form.reset();
      applySettings(form, settings, suitAxes);
      const centers = parseCenters(settings.get("start") ?? settings.get("centers"), dataSet());
      placed = centers && { centers, refitted: settings.has("start") };
    },
  };
}
