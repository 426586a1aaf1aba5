import { chosenBackend } from "../shared/backend.js";
import { DIVERGENCES, type Divergence } from "../shared/divergences.js";
import { addOptions, field, find } from "../shared/dom.js";
import { DATA_SETS, type DataSet } from "./data-sets.js";
import { ESTIMATORS, type Settings } from "./estimators.js";

const X_MEANS_LIMIT = 12;

/** The form of settings. Choosing a data set or an estimator also sets the fields that go with it. */
export class Controls {
  readonly #form: HTMLElement;
  readonly #sets: Record<string, DataSet>;
  readonly #onChange: () => void;
  /** For X-means the slider gives the most clusters to try. */
  #kIsLimit = false;

  constructor(form: HTMLElement, drawn: DataSet, onChange: () => void) {
    this.#form = form;
    this.#sets = { ...DATA_SETS, drawn };
    this.#onChange = onChange;
    addOptions(field(form, "dataSet"), this.#sets);
    addOptions(field(form, "estimator"), ESTIMATORS);
    addOptions(field(form, "divergence"), DIVERGENCES);
    form.addEventListener("submit", (event) => event.preventDefault());
    form.addEventListener("input", () => this.#describe());
    form.addEventListener("change", ({ target }) => this.#changed((target as HTMLInputElement).name));
    this.#describe();
  }

  get dataSet(): DataSet {
    return this.#sets[this.#value("dataSet")];
  }

  get count(): number {
    return Number(this.#value("count"));
  }

  get softness(): number {
    return Number(this.#value("softness"));
  }

  get log(): boolean {
    return field(this.#form, "log").checked;
  }

  get settings(): Settings {
    return {
      estimator: this.#value("estimator") as Settings["estimator"],
      divergence: this.#value("divergence") as Divergence,
      k: Number(this.#value("k")),
      initMode: this.#value("initMode") as Settings["initMode"],
      seed: Number(this.#value("seed")),
      backend: chosenBackend(),
    };
  }

  /** As if the visitor had chosen it. */
  choose(name: string, value: string): void {
    this.#set(name, value);
    this.#changed(name);
  }

  #value(name: string): string {
    return field(this.#form, name).value;
  }

  #set(name: string, value: string | number): void {
    field(this.#form, name).value = String(value);
  }

  #changed(name: string): void {
    const streaming = this.#value("estimator") === "StreamingKMeans";
    if (name === "estimator" && streaming && this.#value("dataSet") === "blobs") {
      this.choose("dataSet", "drift");
      return;
    }
    if (name === "dataSet") {
      this.#set("divergence", this.dataSet.divergence);
      field(this.#form, "log").checked = this.dataSet.log ?? false;
      if (this.#value("dataSet") === "drift") this.#set("estimator", "StreamingKMeans");
      else if (streaming) this.#set("estimator", "GeneralizedKMeans");
    }
    const limit = this.#value("estimator") === "XMeans";
    if (limit !== this.#kIsLimit || name === "dataSet") this.#set("k", limit ? X_MEANS_LIMIT : this.dataSet.k);
    this.#kIsLimit = limit;
    this.#describe();
    this.#onChange();
  }

  #describe(): void {
    const form = this.#form;
    const { estimator, divergence, k } = this.settings;
    find(form, "#estimator-note").textContent = ESTIMATORS[estimator].note;
    find(form, "#divergence-note").textContent = DIVERGENCES[divergence].note;
    find(form, "#k-name").textContent = estimator === "XMeans" ? "Most clusters" : "Clusters";
    find(form, "#k-value").textContent = String(k);
    find(form, "#softness").hidden = estimator !== "SoftKMeans";
    field(form, "initMode").disabled = estimator === "KMedoids";
    field(form, "count").disabled = estimator === "StreamingKMeans" || this.#value("dataSet") === "drawn";
  }
}
