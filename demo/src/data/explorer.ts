// The projection, the list of clusters and the typical rows, which all follow the cluster that is chosen.
import { placeAt } from "../plot/gestures.js";
import { Scatter } from "../plot/scatter.js";
import { element, find, table } from "../shared/dom.js";
import { counted, formatNumber } from "../shared/format.js";
import type { Analysis } from "./analysis.js";
import { clusterItems, discOf, nameOfCluster } from "./cluster-list.js";
import { spellRows } from "./source.js";

const TOOLTIP_COLUMNS = 9;

/** The column that was clustered comes first, if it was one of text. */
function columnsOf({ source, text }: Analysis): string[] {
  return text ? [...new Set([text.column, ...source.shownColumns])] : source.shownColumns;
}

export class Explorer {
  /** The label that the visitor chose. Without one the first cluster is open, and none is faded. */
  chosen: number | undefined;
  readonly #root: HTMLElement;
  readonly #scatter: Scatter;
  readonly #tooltip: HTMLElement;
  #analysis: Analysis | undefined;
  #opened = 0;
  #hovered: number | undefined;

  constructor(root: HTMLElement) {
    this.#root = root;
    this.#tooltip = find(root, ".tooltip");
    this.#scatter = new Scatter(find(root, ".scatter"), {
      onHover: (dot) => void this.#hover(dot),
      onPick: (dot) => this.#choose(dot === undefined ? dot : this.#analysis?.projection.labels[dot]),
    });
    for (const control of root.querySelectorAll<HTMLElement>("[data-zoom]")) {
      control.addEventListener("click", () => this.#scatter.viewport.zoom(Number(control.dataset.zoom)));
    }
  }

  async show(analysis: Analysis): Promise<void> {
    const root = this.#root;
    const { projection, groups, count, steps } = analysis;
    this.#analysis = analysis;
    this.#opened = 0;
    if (this.chosen !== undefined && !groups.has(this.chosen)) this.chosen = undefined;
    this.#scatter.show(projection);
    for (const [axis, name] of projection.axes.entries()) {
      const label = find(root, `[data-axis="${axis}"]`);
      label.textContent = label.title = name;
    }
    const sampled = projection.rows.length < count ? `${formatNumber(projection.rows.length)} of ` : "";
    find(root, "#projection-note").textContent =
      `${[sampled + counted(count, "row"), ...steps].join(", ")}. ${projection.note ?? ""}`;
    const toggle = (label: number): void => this.#choose(label === this.chosen ? undefined : label);
    find(root, "#clusters").replaceChildren(...clusterItems(analysis, toggle));
    await this.#open(analysis);
  }

  #choose(label: number | undefined): void {
    if (!this.#analysis) return;
    this.chosen = label;
    this.#root.dispatchEvent(new Event("settingschange"));
    void this.#open(this.#analysis);
  }

  async #open(analysis: Analysis): Promise<void> {
    const root = this.#root;
    const label = this.chosen ?? (analysis.groups.has(this.#opened) ? this.#opened : [...analysis.groups.keys()][0]);
    this.#opened = label;
    const rows = analysis.typical.get(label) ?? [];
    const dots = rows.map((row) => analysis.projection.rows.indexOf(row));
    this.#scatter.emphasize(this.chosen, dots);
    const list = find(root, "#clusters");
    for (const opener of list.querySelectorAll("button"))
      opener.ariaExpanded = String(opener.dataset.label === `${label}`);
    // scrollIntoView would move the page too.
    const { offsetTop, offsetHeight } = find(list, "li:has([aria-expanded=true])");
    list.scrollTop = Math.min(offsetTop, Math.max(list.scrollTop, offsetTop + offsetHeight - list.clientHeight));

    const columns = columnsOf(analysis);
    const cells = await spellRows(analysis.source, rows, columns);
    if (this.#analysis !== analysis || this.#opened !== label) return;
    find(root, "#typical h2").textContent =
      label < 0 ? "Some of the outliers" : `The most typical rows of cluster ${label}`;
    const numbered = cells.map((row, index) => [formatNumber(rows[index] + 1), ...row]);
    find(root, "#typical .scroll").replaceChildren(table(["Row", ...columns], numbered));
  }

  async #hover(dot: number | undefined): Promise<void> {
    const analysis = this.#analysis;
    const tooltip = this.#tooltip;
    if (dot === this.#hovered) return;
    this.#hovered = dot;
    if (dot === undefined || !analysis) {
      tooltip.hidden = true;
      return;
    }
    const row = analysis.projection.rows[dot];
    const label = analysis.projection.labels[dot];
    const columns = columnsOf(analysis).slice(0, TOOLTIP_COLUMNS);
    const [cells] = await spellRows(analysis.source, [row], columns);
    if (dot !== this.#hovered) return;
    const pairs = columns.flatMap((name, index) => [element("dt", {}, name), element("dd", {}, cells[index])]);
    const heading = element("p", {}, discOf(label), `Row ${formatNumber(row + 1)} · ${nameOfCluster(label)}`);
    const place = this.#scatter.placeOf(dot);
    find(tooltip, "div").replaceChildren(heading, element("dl", {}, ...pairs));
    placeAt(tooltip, place);
    // The card slides along the dot as the dot nears an edge, so that it stays over the plot.
    tooltip.style.setProperty("--across", String(place[0]));
    tooltip.classList.toggle("below", place[1] > 0.5);
    tooltip.hidden = false;
  }
}
