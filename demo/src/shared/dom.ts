type Attributes = Record<string, string | number>;
type Child = Node | string;

function fill<Made extends Element>(node: Made, attributes: Attributes, children: Child[]): Made {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/** Strings among the children become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[Tag] {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function find<Found extends Element = HTMLElement>(root: ParentNode, selector: string): Found {
  const found = root.querySelector<Found>(selector);
  if (!found) throw new Error(`The page has no ${selector}.`);
  return found;
}

/** The input or select of this name. */
export function field(root: ParentNode, name: string): HTMLInputElement {
  return find<HTMLInputElement>(root, `[name="${name}"]`);
}

export function addOptions(select: Element, choices: Record<string, { readonly title: string }>): void {
  select.append(...Object.entries(choices).map(([value, { title }]) => element("option", { value }, title)));
}

export function button(text: string, onClick: () => void): HTMLButtonElement {
  const node = element("button", { type: "button" }, text);
  node.addEventListener("click", onClick);
  return node;
}

const PROSE_CHARACTERS = 50;

/** Numbers are set to the right, words to the left, and long texts wrap. */
function kindOfColumn(cells: Child[]): string {
  const texts = cells.filter((cell) => typeof cell === "string");
  if (texts.some((text) => text.length > PROSE_CHARACTERS && text.includes(" "))) return "text prose";
  return texts.some((text) => /\p{L}{2}/u.test(text)) ? "text" : "";
}

export function table(head: Child[], rows: Child[][]): HTMLTableElement {
  const kinds = head.map((_, column) => kindOfColumn(rows.map((row) => row[column])));
  const line = (tag: "th" | "td", cells: Child[]): HTMLElement =>
    element("tr", {}, ...cells.map((cell, column) => element(tag, { class: kinds[column] }, cell)));
  const body = element("tbody", {}, ...rows.map((row) => line("td", row)));
  return element("table", {}, element("thead", {}, line("th", head)), body);
}

/** Fills a `dl` with a figure under each name. */
export function showFigures(list: Element, figures: Record<string, string>): void {
  list.replaceChildren(
    ...Object.entries(figures).map(([name, value]) =>
      element("div", {}, element("dt", {}, name), element("dd", { "data-figure": name }, value)),
    ),
  );
}

export function context2d(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  const context = canvas.getContext("2d", { willReadFrequently: true });
  if (!context) throw new Error("The browser gave no 2-D canvas. Close other tabs and reload the page.");
  return context;
}

export function nextFrame(): Promise<number> {
  return new Promise(requestAnimationFrame);
}
