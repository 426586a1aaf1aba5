import { type GeneralizedKMeansOptions, kmeans, type Model } from "generalized-kmeans";
import { hex } from "../plot/colors.js";
import { chosenBackend, showBackend, showRequestedBackend } from "../shared/backend.js";
import { codeListing, literal } from "../shared/code.js";
import { element, field, find, showFigures } from "../shared/dom.js";
import { applySettings, settingsOf } from "../shared/form-settings.js";
import { counted, formatNumber, formatTime } from "../shared/format.js";
import { Job } from "../shared/job.js";
import type { Part } from "../shared/part.js";
import { download, onFile } from "../shared/transfer.js";
import { paintLandscape } from "./landscape.js";
import { paintLabels, paintPhoto, readPixels } from "./pixels.js";
import view from "./view.html?raw";

function showPalette(root: HTMLElement, { centers, summary }: Model, pixels: number): void {
  const brightness = ([red, green, blue]: number[]): number => 0.3 * red + 0.59 * green + 0.11 * blue;
  const swatches = centers
    .map((rgb, label) => ({ rgb, share: (100 * summary.clusterSizes[label]) / pixels }))
    .sort((a, b) => brightness(a.rgb) - brightness(b.rgb));
  find(root, ".ribbon").replaceChildren(
    ...swatches.map(({ rgb, share }) => element("i", { style: `background: ${hex(rgb)}; flex: ${share}` })),
  );
  find(root, ".palette").replaceChildren(
    ...swatches.map(({ rgb, share }) => {
      const chip = element("i", { class: "chip", style: `background: ${hex(rgb)}` });
      return element("li", {}, chip, element("code", {}, hex(rgb)), element("span", {}, `${share.toFixed(1)}%`));
    }),
  );
}

export function mount(root: HTMLElement): Part {
  root.innerHTML = view;
  const original = find<HTMLCanvasElement>(root, "#original");
  const reduced = find<HTMLCanvasElement>(root, "#reduced");
  const save = find<HTMLButtonElement>(root, "#save-image");
  const form = find<HTMLFormElement>(root, "form");
  const colors = field(root, "k");
  const job = new Job(root, find(root, ".error"));
  const showCode = codeListing(root);
  let scaled = false;
  paintLandscape(original);
  Object.assign(reduced, { width: original.width, height: original.height });

  async function reduce(signal: AbortSignal): Promise<void> {
    const k = Number(colors.value);
    const effort = field(root, "effort").value as GeneralizedKMeansOptions["effort"];
    const options = { effort, tol: 0.001, backend: chosenBackend() };
    const caption = find(root, "#reduced-size");
    find(root, "#original-size").textContent = `${scaled ? "scaled to " : ""}${original.width} × ${original.height}`;
    showRequestedBackend(find(root, ".ran"));
    showCode(
      'import { kmeans }\n  from "generalized-kmeans";\n',
      "const pixels = { data: rgb, cols: 3 };",
      `const model = await kmeans(pixels, ${k}, ${literal(options)});`,
      "model.centers; // the palette",
      "model.labels; // one for each pixel",
    );

    const data = readPixels(original);
    const started = performance.now();
    const model = await kmeans({ data, cols: 3 }, k, {
      ...options,
      signal,
      onProgress: ({ phase, iteration }) => caption.replaceChildren(`${phase}, ${iteration}`),
    });
    const elapsed = performance.now() - started;
    signal.throwIfAborted();

    const { labels, centers, summary } = model;
    paintLabels(reduced, original.width, labels, centers);
    caption.textContent = counted(centers.length, "colour");
    showPalette(root, model, labels.length);
    showBackend(find(root, ".ran"), summary);
    showFigures(find(root, ".figures"), {
      Pixels: formatNumber(labels.length),
      Iterations: String(summary.iterations),
      Time: formatTime(elapsed),
      "RMS error, of 255": Math.sqrt(summary.cost / data.length).toFixed(1),
    });
  }

  const showColors = (): void => find(root, "#colors-value").replaceChildren(colors.value);
  function refresh(): void {
    showColors();
    void job.run(reduce);
  }

  colors.addEventListener("input", showColors);
  form.addEventListener("change", ({ target }) => (target as HTMLInputElement).name && refresh());
  root.addEventListener("statechange", () => save.toggleAttribute("disabled", root.dataset.state !== "done"));
  save.addEventListener("click", () => reduced.toBlob((blob) => blob && download("reduced.png", blob)));
  onFile(root, (file) =>
    job.run(async (signal) => {
      scaled = await paintPhoto(original, file, signal);
      await reduce(signal);
    }),
  );
  return {
    refresh,
    settings: () => settingsOf(form),
    restore(settings) {
      form.reset();
      applySettings(form, settings);
    },
  };
}
