// A form's controls, to and from the query of a URL. A checkbox is "on" or "off".

export type Control = HTMLInputElement | HTMLSelectElement;

function isNamedControl(node: Element): node is Control {
  return (node instanceof HTMLInputElement || node instanceof HTMLSelectElement) && node.name !== "";
}

/** The controls that are in use and filled in, but for those at their `data-default`. */
export function settingsOf(form: HTMLFormElement): URLSearchParams {
  const settings = new URLSearchParams();
  for (const control of [...form.elements].filter(isNamedControl)) {
    if (control.disabled || control.closest("form [hidden]") || ["", control.dataset.default].includes(control.value))
      continue;
    if (control.type === "checkbox") settings.set(control.name, control.checked ? "on" : "off");
    else if (control.type !== "radio" || control.checked) settings.set(control.name, control.value);
  }
  return settings;
}

/** Returns false, and changes nothing, if the control does not offer the value. */
export function setControl(control: Control, value: string): boolean {
  if (control instanceof HTMLSelectElement) {
    if (![...control.options].some((option) => option.value === value && !option.disabled)) return false;
    control.value = value;
  } else if (control.type === "radio") {
    if (control.value !== value) return false;
    control.checked = true;
  } else if (control.type === "checkbox") control.checked = value === "on";
  else if (Number.isFinite(Number(value))) control.value = value;
  else return false;
  return true;
}

/** Sets the controls from first to last, as a visitor would: `onChosen` may change or add later ones. */
export function applySettings(
  form: HTMLFormElement,
  settings: URLSearchParams,
  onChosen?: (name: string) => void,
): void {
  for (const control of form.elements) {
    if (!isNamedControl(control)) continue;
    const value = settings.get(control.name);
    if (value !== null && setControl(control, value)) onChosen?.(control.name);
  }
}
