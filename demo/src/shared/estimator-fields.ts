// The controls for an estimator and its options, made from the library's descriptions.
import { element, field, find } from "./dom.js";
import { type Control, setControl } from "./form-settings.js";
import { type DescribedRule, ESTIMATORS, type EstimatorDescription, type Suggestion } from "./internals.js";
import { describeSettings, type Fix } from "./messages.js";

export type Options = Record<string, unknown>;

const [PLAIN] = ESTIMATORS;
/** The page has its own ways to give these: the divergence's menu, and skipping incomplete rows. */
const NEVER_SHOWN = ["distance", "handleInvalid"];

function rulesOf({ options }: EstimatorDescription): Partial<Record<string, DescribedRule>> {
  return { ...options };
}

/** Undefined for an option that is not a number or a choice. */
function controlFor(name: string, { type, choices = [], fallback, accepts }: DescribedRule): Control | undefined {
  const preset = fallback !== undefined && accepts(fallback) ? String(fallback) : "";
  if (type === "integer" || type === "number") {
    return element("input", {
      name,
      type: "number",
      step: type === "integer" ? 1 : "any",
      placeholder: preset || "auto",
    });
  }
  if (type !== "choice") return undefined;
  const values = new Set([preset, ...choices.map(String)]);
  const options = Array.from(values, (value) => element("option", { value }, value || "auto"));
  return element("select", { name, "data-default": preset }, ...options);
}

/**
 * Fills a form's "estimator" menu, and keeps its `.own-options` and `.more-options` in step with the choice. An option
 * that the form already has a control for keeps that one.
 */
export class EstimatorFields {
  readonly #form: HTMLFormElement;
  readonly #fixed: Control[];
  readonly #without: readonly string[];

  /** `without` names options that the tab cannot honour. */
  constructor(form: HTMLFormElement, without: readonly string[] = []) {
    const isOption = ({ name }: Control): boolean => ESTIMATORS.some(({ options }) => name in options);
    this.#form = form;
    this.#fixed = [...form.querySelectorAll<Control>("[name]")].filter(isOption);
    this.#without = [...NEVER_SHOWN, ...without, ...this.#fixed.map(({ name }) => name)];
    field(form, "estimator").append(...ESTIMATORS.map(({ name, title }) => element("option", { value: name }, title)));
    this.rebuild();
  }

  get estimator(): EstimatorDescription {
    return ESTIMATORS.find(({ name }) => name === field(this.#form, "estimator").value) ?? PLAIN;
  }

  /** Those that are filled in. The library checks them. */
  get options(): Options {
    const options: Options = {};
    for (const control of this.#form.querySelectorAll<Control>("[name]")) {
      const { name, value, dataset, validity } = control;
      const rule = rulesOf(this.estimator)[name];
      if (!rule || value === dataset.default || (value === "" && !validity.badInput)) continue;
      const choice = (): unknown => rule.choices?.find((known) => String(known) === value) ?? value;
      options[name] = control instanceof HTMLSelectElement ? choice() : control.valueAsNumber;
    }
    return options;
  }

  /** Call it when the estimator has changed. Options that every estimator shares with k-means keep their values. */
  rebuild(): void {
    const form = this.#form;
    const { estimator } = this;
    const own: HTMLElement[] = [];
    const more: HTMLElement[] = [];
    for (const [name, rule] of Object.entries(rulesOf(estimator))) {
      const control = rule && !this.#without.includes(name) && controlFor(name, rule);
      if (!control) continue;
      const shared = name in PLAIN.options;
      if (shared) setControl(control, this.#control(name)?.value ?? "");
      (shared ? more : own).push(
        element("label", {}, element("code", {}, name), control, element("small", { class: "help" }, rule.help)),
      );
    }
    find(form, ".own-options").replaceChildren(...own);
    find(form, ".more-options").replaceChildren(...more);
    find(form, ".estimator-note").textContent = estimator.summary;
    for (const control of this.#fixed)
      control.closest("label")?.toggleAttribute("hidden", !(control.name in estimator.options));
  }

  /** Shows, in an empty field, the value that was used for it. */
  showUsed(name: string, value: number): void {
    this.#control(name)?.setAttribute("placeholder", String(value));
  }

  /** A fix for each suggestion whose options all have controls. It sets them, shows them, and calls `rerun`. */
  fixesFor(suggestions: readonly Suggestion[], rerun: () => void): Fix[] {
    return suggestions
      .filter((settings) => Object.keys(settings).every((name) => this.#control(name)))
      .map((settings) => ({
        title: `Use ${describeSettings(settings)}`,
        apply: () => {
          for (const [name, value] of Object.entries(settings)) {
            const control = field(this.#form, name);
            setControl(control, String(value));
            control.closest("details")?.setAttribute("open", "");
          }
          rerun();
        },
      }));
  }

  #control(name: string): Control | null {
    return this.#form.querySelector<Control>(`[name="${name}"]`);
  }
}
