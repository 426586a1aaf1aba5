import type { Model } from "generalized-kmeans";
import { lineChart } from "../plot/line-chart.js";
import { showBackend, showRequestedBackend } from "../shared/backend.js";
import { find, showFigures } from "../shared/dom.js";
import { formatNumber } from "../shared/format.js";
import { type Fixes, warningsOf } from "../shared/messages.js";

/** The words, figures and curve beside the plot, for one fit. */
export class Readout {
  readonly #root: HTMLElement;
  readonly #fixes: Fixes;
  readonly #costs: [step: number, cost: number][] = [];

  constructor(root: HTMLElement, fixes: Fixes) {
    this.#root = root;
    this.#fixes = fixes;
    this.#show("–", "–");
    this.say("Starting");
    this.showTree(undefined);
    find(root, ".warnings").replaceChildren();
    showRequestedBackend(find(root, ".ran"));
  }

  say(phase: string): void {
    find(this.#root, "#phase").textContent = phase;
  }

  addStep(phase: string, clusters: number, cost: number): void {
    this.#costs.push([this.#costs.length + 1, cost]);
    this.#show(String(clusters), formatNumber(cost));
    this.say(phase);
  }

  showTree(drawing: SVGElement | undefined): void {
    find(this.#root, "#tree").hidden = !drawing;
    find(this.#root, "#tree div").replaceChildren(drawing ?? "");
  }

  showBackend({ summary }: Model): void {
    showBackend(find(this.#root, ".ran"), summary);
  }

  finish(model: Model, phase = model.summary.converged ? "Converged" : "Stopped at the iteration limit"): void {
    const { cost } = model.summary;
    // The last step may have reported an estimate.
    const last = this.#costs.at(-1);
    if (!last || formatNumber(last[1]) !== formatNumber(cost)) this.#costs.push([this.#costs.length + 1, cost]);
    this.#show(String(model.centers.length), formatNumber(cost));
    this.say(phase);
    this.showBackend(model);
    find(this.#root, ".warnings").replaceChildren(...warningsOf(model.summary, this.#fixes));
  }

  #show(clusters: string, cost: string): void {
    const steps = this.#costs.length;
    const chart = lineChart(this.#costs, { title: `The cost over ${steps} steps`, height: 128, chosen: steps });
    find(this.#root, "#curve").replaceChildren(chart);
    showFigures(find(this.#root, ".figures"), { Cost: cost, Clusters: clusters, Steps: String(steps) });
  }
}
