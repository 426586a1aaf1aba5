import { DATA_SETS, type DataSet } from "../shared/data-sets.js";
import { DIVERGENCES, type Divergence } from "../shared/divergences.js";
import { addOptions, field, find } from "../shared/dom.js";
import { EstimatorFields } from "../shared/estimator-fields.js";
import { applySettings } from "../shared/form-settings.js";

/** These would put the centres in another space than that of the plot. */
const WITHOUT = ["inputTransform", "shiftValue", "smoothing"];
/** Better to watch than the defaults: a stream must forget to follow a drift, and a search for k should end soon. */
const STARTING_VALUES = { halfLife: 1, maxK: 12 };

/** The form of settings. Choosing a data set or an estimator also sets the fields that go with it. */
export class Controls {
  readonly fields: EstimatorFields;
  readonly #form: HTMLFormElement;
  readonly #sets: Record<string, DataSet>;

  constructor(form: HTMLFormElement, drawn: DataSet, onChange: () => void) {
    this.#form = form;
    this.#sets = { ...DATA_SETS, drawn };
    this.fields = new EstimatorFields(form, WITHOUT);
    addOptions(field(form, "dataSet"), this.#sets);
    addOptions(field(form, "divergence"), DIVERGENCES);
    form.addEventListener("input", () => this.#describe());
    form.addEventListener("change", ({ target }) => {
      const { name } = target as HTMLInputElement;
      this.#suit(name);
      if (name === "estimator" && this.fields.estimator.supports.streams && this.#value("dataSet") === "blobs") {
        this.#set("dataSet", "drift");
        this.#suit("dataSet");
      }
      onChange();
    });
    this.#describe();
  }

  get dataSet(): DataSet {
    return this.#sets[this.#value("dataSet")];
  }

  get count(): number {
    return Number(this.#value("count"));
  }

  get divergence(): Divergence {
    return this.#value("divergence") as Divergence;
  }

  get log(): boolean {
    return field(this.#form, "log").checked;
  }

  restore(settings: URLSearchParams): void {
    this.#form.reset();
    this.fields.rebuild();
    this.#describe();
    applySettings(this.#form, settings, (name) => this.#suit(name));
  }

  #value(name: string): string {
    return field(this.#form, name).value;
  }

  #set(name: string, value: string | number): void {
    field(this.#form, name).value = String(value);
  }

  #suit(changed: string): void {
    if (changed === "estimator") this.#rebuild();
    if (changed === "dataSet") {
      const drifts = this.#value("dataSet") === "drift";
      this.#set("divergence", this.dataSet.divergence);
      this.#set("k", this.dataSet.k);
      field(this.#form, "log").checked = this.dataSet.log ?? false;
      if (drifts !== this.fields.estimator.supports.streams) {
        this.#set("estimator", drifts ? "StreamingKMeans" : "GeneralizedKMeans");
        this.#rebuild();
      }
    }
    this.#describe();
  }

  #rebuild(): void {
    this.fields.rebuild();
    for (const [name, value] of Object.entries(STARTING_VALUES)) {
      if (name in this.fields.estimator.options) this.#set(name, value);
    }
  }

  #describe(): void {
    const form = this.#form;
    find(form, "#divergence-note").textContent = DIVERGENCES[this.divergence].note;
    find(form, "#k-value").textContent = this.#value("k");
    find<HTMLOptionElement>(form, "option[value=logistic]").disabled = this.dataSet.range[1] > 1;
    field(form, "count").disabled = this.fields.estimator.supports.streams || this.#value("dataSet") === "drawn";
  }
}
