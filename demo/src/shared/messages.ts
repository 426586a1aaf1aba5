// Errors and warnings, worded for the page from their fields, with a button for each fix.
import { KMeansError } from "generalized-kmeans";
import { backendControl } from "./backend.js";
import { DIVERGENCES, type Divergence } from "./divergences.js";
import { button, element } from "./dom.js";
import { formatNumber } from "./format.js";
import {
  type Details,
  detailsOf,
  formatMessage,
  type Mention,
  messageOf,
  type Suggestion,
  type Warnings,
  warningParts,
} from "./internals.js";

export interface Fix {
  readonly title: string;
  apply(): void;
}

/** What a tab can do about a message. */
export type Fixes = (details: Details) => Fix[];

const USE_CPU: Fix = {
  title: "Use the CPU",
  apply() {
    backendControl.value = "cpu";
    backendControl.dispatchEvent(new Event("change"));
  },
};

export function describeSettings(settings: Suggestion): string {
  const describe = ([option, value]: [string, unknown]): string =>
    (option === "divergence" && DIVERGENCES[value as Divergence]?.title) || `${option} ${JSON.stringify(value)}`;
  const [first, ...others] = Object.entries(settings).map(describe);
  return others.length > 0 ? `${first} (${others.join(", ")})` : first;
}

/** People count rows from 1, and have no use for advice on calling the library. */
function spell(mention: Mention): string | undefined {
  if (mention.kind === "row") return `${mention.noun} ${formatNumber(mention.row + 1)}`;
  if (mention.kind === "suggestion") return describeSettings(mention.settings);
  return mention.kind === "code" ? "" : undefined;
}

function nodesOf({ parts }: Details, fixes: Fix[]): HTMLElement[] {
  return [element("p", {}, formatMessage(parts, spell)), ...fixes.map(({ title, apply }) => button(title, apply))];
}

export function showError(target: Element, error: unknown, fixes?: Fixes): void {
  const details = error instanceof KMeansError ? error : detailsOf(messageOf(error));
  const onGpu = error instanceof KMeansError && error.code.startsWith("GPU_");
  target.replaceChildren(...nodesOf(details, onGpu ? [USE_CPU] : (fixes?.(details) ?? [])));
}

export function warningsOf(source: Warnings, fixes?: Fixes): HTMLElement[] {
  return warningParts(source)
    .map(detailsOf)
    .map((details) => element("div", { class: "warning" }, ...nodesOf(details, fixes?.(details) ?? [])));
}
