// Squared Euclidean beside the divergence that suits the data.
import { adjustedRandIndex, kmeans } from "generalized-kmeans";
import { Plot } from "../plot/plot.js";
import { regionsOf } from "../plot/regions.js";
import { chosenBackend, showBackend } from "../shared/backend.js";
import { DIVERGENCES, type Divergence } from "../shared/divergences.js";
import { button, element, find } from "../shared/dom.js";
import { Job } from "../shared/job.js";
import { axesOf, DATA_SETS, type DataSet, generate } from "./data-sets.js";

const COMPARED = ["rates", "spectra", "directions"] as const;
const COUNT = 1500;

/** Returns the function that fits them all. They wait until they are scrolled to. */
export function mountComparisons(root: HTMLElement, open: (name: string) => void): () => void {
  const job = new Job(root, find(root, ".error"));
  const fits: ((signal: AbortSignal) => Promise<void>)[] = [];

  const figureOf = (set: DataSet, divergence: Divergence, ran: HTMLElement): HTMLElement => {
    const { title } = DIVERGENCES[divergence];
    const surface = element("div", { class: "plot", role: "img", "aria-label": `${set.title} under ${title}` });
    const score = element("b", { "data-divergence": divergence }, "–");
    const plot = new Plot(surface, 360, 210);
    fits.push(async (signal) => {
      const points = await generate(set, COUNT, signal);
      const model = await kmeans(points, set.k, { divergence, backend: chosenBackend(), signal });
      await plot.setPoints(points, axesOf(set, set.log ?? false), signal);
      plot.paint([...model.centers.keys()], await regionsOf(model, plot.axes, plot.size), model.labels);
      const groups = Int32Array.from({ length: COUNT }, (_, row) => row % set.k);
      score.textContent = adjustedRandIndex(groups, model.labels).toFixed(2);
      showBackend(ran, model.summary);
    });
    return element("figure", {}, surface, element("figcaption", {}, title, score));
  };

  for (const name of COMPARED) {
    const set: DataSet = DATA_SETS[name];
    const ran = element("div", { class: "ran" });
    const opener = button("Open above", () => open(name));
    opener.ariaLabel = `Open above: ${set.title}`;
    find(root, ".pairs").append(
      element(
        "article",
        { class: "card", "data-set": name },
        element("header", {}, element("h3", {}, set.title), opener),
        element("div", { class: "pair" }, figureOf(set, "squaredEuclidean", ran), figureOf(set, set.divergence, ran)),
        element("p", {}, set.caption),
        ran,
      ),
    );
  }

  const observer = new IntersectionObserver((entries) => {
    if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
    observer.disconnect();
    void job.run(async (signal) => {
      for (const fit of fits) await fit(signal);
    });
  });
  return () => observer.observe(find(root, ".pairs"));
}
