import { DataType, type Field } from "apache-arrow";
import { pickFeatures } from "generalized-kmeans/io";
import { DIVERGENCES } from "../shared/divergences.js";
import { addOptions, element, field, find } from "../shared/dom.js";
import { EstimatorFields } from "../shared/estimator-fields.js";
import { applySettings, settingsOf } from "../shared/form-settings.js";
import { type Details, isVectorStruct } from "../shared/internals.js";
import type { Fix } from "../shared/messages.js";
import { type Source, wordiestColumn } from "./source.js";

const MOST_LISTED = 5;

/** The column's name, or for a struct those of its fields: "size.width". */
function pathsIn({ name, type }: Field): string[] {
  return DataType.isStruct(type) && !isVectorStruct(type)
    ? type.children.flatMap(pathsIn).map((path) => `${name}.${path}`)
    : [name];
}

/** The form that says what to cluster in a table, and how. */
export class Controls {
  readonly fields: EstimatorFields;
  readonly #form: HTMLFormElement;
  readonly #onChange: () => void;
  #textColumns: readonly string[] = [];

  constructor(form: HTMLFormElement, onChange: () => void) {
    this.#form = form;
    this.#onChange = onChange;
    this.fields = new EstimatorFields(form);
    addOptions(field(form, "divergence"), DIVERGENCES);
    form.addEventListener("change", ({ target }) => {
      this.#suit((target as HTMLInputElement).name);
      onChange();
    });
  }

  /** The column whose words are clustered, if it is not the ticked columns that are. */
  get words(): string | undefined {
    return field(this.#form, "words").value || undefined;
  }

  get features(): string[] {
    return this.#boxes.filter((box) => box.checked).map((box) => box.value);
  }

  /** The ticked columns as options: by those that are not, where that is shorter and means the same. */
  get columnChoice(): { features?: string[]; exclude?: string[] } {
    const { features } = this;
    const exclude = this.#boxes.filter((box) => !box.checked).map((box) => box.value);
    // Unless they are named, the library passes over text, fields of structs, and the columns that it writes itself.
    const written = Object.values(this.fields.estimator.options).map(({ fallback }) => fallback);
    const byDefault = this.#boxes.every((box) => !box.checked || (box.defaultChecked && !written.includes(box.value)));
    if (!byDefault || features.length <= MOST_LISTED || exclude.length >= features.length) return { features };
    return exclude.length > 0 ? { exclude } : {};
  }

  /** The greatest k on the elbow's curve. */
  get elbowLimit(): number {
    return Number(field(this.#form, "elbowLimit").value);
  }

  get #boxes(): HTMLInputElement[] {
    return [...this.#form.querySelectorAll<HTMLInputElement>("#columns input")];
  }

  /** Of the columns, only those that differ from the usual choice are named. */
  settings(): URLSearchParams {
    const settings = settingsOf(this.#form);
    for (const { checked, defaultChecked, value } of this.#boxes) {
      if (checked !== defaultChecked) settings.append(checked ? "include" : "exclude", value);
    }
    return settings;
  }

  /** Starts afresh with a table's columns, and then applies the settings. */
  showSource(source: Source, settings: URLSearchParams): void {
    const { table, textColumns } = source;
    const form = this.#form;
    const { features, leftOut } = pickFeatures(table);
    const reasons = new Map(leftOut.map(({ column, reason }) => [column, reason]));
    const picked = new Set(features);
    this.#textColumns = textColumns;
    form.reset();
    field(form, "k").placeholder = "auto";
    this.fields.rebuild();
    const boxes = table.schema.fields.flatMap(pathsIn).map((name) => {
      const box = element("input", { type: "checkbox", value: name });
      const reason = reasons.get(name) ?? "";
      box.defaultChecked = picked.has(name);
      box.checked = settings.getAll(box.checked ? "exclude" : "include").includes(name) !== box.checked;
      return element("label", { class: "check" }, box, name, element("small", { title: reason }, reason));
    });
    find(form, "#columns").replaceChildren(...boxes);
    field(form, "words").replaceChildren(
      element("option", { value: "" }, "Columns of numbers"),
      ...textColumns.map((value) => element("option", { value }, `The words in ${value}`)),
    );
    if (this.features.length === 0) field(form, "words").value = wordiestColumn(source) ?? "";
    this.#suit("words");
    applySettings(form, settings, (name) => this.#suit(name));
  }

  /** The options that a message suggests, and what can be done about the column that it blames. */
  fixesFor({ suggestions, columnName }: Details): Fix[] {
    const excluded = suggestions.flatMap(({ exclude }) => exclude ?? []);
    const names = excluded.length > 0 ? excluded : [columnName];
    const blamed = this.#boxes.filter(({ checked, value }) => checked && names.includes(value));
    const leaveOut: Fix = {
      title: `Leave out ${blamed.map(({ value }) => value).join(", ")}`,
      apply: () => {
        for (const box of blamed) box.checked = false;
        this.#onChange();
      },
    };
    const wordy = blamed.filter(({ value }) => this.#textColumns.includes(value));
    return [
      ...this.fields.fixesFor(suggestions, this.#onChange),
      ...(blamed.length > 0 ? [leaveOut] : []),
      ...wordy.map((box) => ({
        title: `Cluster the words in ${box.value}`,
        apply: () => {
          box.checked = false;
          field(this.#form, "words").value = box.value;
          this.#suit("words");
          this.#onChange();
        },
      })),
    ];
  }

  /** Sets the fields that go with the one that changed. */
  #suit(changed: string): void {
    const form = this.#form;
    const divergence = field(form, "divergence");
    if (changed === "estimator") this.fields.rebuild();
    if (changed === "words") {
      find(form, "#columns").hidden = this.words !== undefined;
      find(form, "#save-words").hidden = this.words === undefined;
      divergence.value = this.words ? "cosine" : "squaredEuclidean";
    }
    if (changed === "words" || changed === "divergence") {
      // Standardized columns have negative values, which most divergences refuse.
      const standardize = !this.words && ["squaredEuclidean", "l1"].includes(divergence.value);
      field(form, "inputTransform").value = standardize ? "standardize" : "none";
    }
  }
}
