// A line on each cluster, which opens to show what sets it apart.
import { clusterColor } from "../plot/colors.js";
import { element } from "../shared/dom.js";
import { counted, formatNumber, formatPercent } from "../shared/format.js";
import type { Analysis } from "./analysis.js";
import type { Trait } from "./traits.js";

/** How many traits or words a cluster's line has room for, and how strong each must be beside the first. */
const IN_A_LINE = { traits: 3, words: 5, strength: 0.4 };

export function nameOfCluster(label: number): string {
  return label < 0 ? "Outliers" : `Cluster ${label}`;
}

export function discOf(label: number): HTMLElement {
  return element("span", { class: "disc", style: `--tone: ${clusterColor(label)}` }, label < 0 ? "–" : String(label));
}

function inBrief({ kind, column, value, correlation }: Trait): string {
  if (kind === "number") return `${correlation > 0 ? "high" : "low"} ${column}`;
  return kind === "word" ? `“${value}”` : `${column}: ${value}`;
}

function traitRow(trait: Trait, { text, proportional }: Analysis): HTMLElement {
  const { kind, column, inside, outside, correlation } = trait;
  const format = kind === "number" && !proportional ? formatNumber : formatPercent;
  const name = kind === "number" ? column : `${inBrief(trait)}${kind === "word" && !text ? ` in ${column}` : ""}`;
  const bar = element("i", { class: correlation > 0 ? "more" : "less", style: `--size: ${Math.abs(correlation)}` });
  return element(
    "tr",
    {},
    element("th", { scope: "row" }, name),
    element("td", { class: "strength", title: `Correlation ${correlation.toFixed(2)}` }, bar),
    element("td", {}, element("b", {}, format(inside))),
    element("td", {}, format(outside)),
  );
}

function traitTable(traits: Trait[], analysis: Analysis): HTMLElement {
  const heads = ["Sets it apart", "Less · more", "Here", "Others"].map((head) => element("th", { scope: "col" }, head));
  return element(
    "table",
    { class: "traits" },
    element("thead", {}, element("tr", {}, ...heads)),
    element("tbody", {}, ...traits.map((trait) => traitRow(trait, analysis))),
  );
}

/** Each item has a button, which calls `choose`, and a table that only the item with `aria-expanded` shows. */
export function clusterItems(analysis: Analysis, choose: (label: number) => void): HTMLElement[] {
  return Array.from(analysis.groups, ([label, { length }]) => {
    const traits = analysis.traits.get(label) ?? [];
    const strong = traits.filter(
      ({ correlation }) => Math.abs(correlation / traits[0].correlation) >= IN_A_LINE.strength,
    );
    const brief = strong.slice(0, analysis.text ? IN_A_LINE.words : IN_A_LINE.traits).map(inBrief);
    const size = `${label < 0 ? "Outliers · " : ""}${counted(length, "row")} · ${formatPercent(length / analysis.count)}`;
    const opener = element(
      "button",
      { type: "button", "data-label": label },
      discOf(label),
      element("span", {}, element("b", {}, brief.join(", ") || "Nothing stands out"), element("small", {}, size)),
    );
    opener.addEventListener("click", () => choose(label));
    const details = traits.length > 0 ? [traitTable(traits, analysis)] : [];
    return element("li", { style: `--tone: ${clusterColor(label)}` }, opener, ...details);
  });
}
