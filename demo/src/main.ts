import { adapter, backendControl } from "./shared/backend.js";
import { element, find } from "./shared/dom.js";
import type { Part } from "./shared/part.js";

/** Each is fetched when it is first opened, so only the data part pays for Arrow and the file readers. */
const PARTS = new Map<string, () => Promise<{ mount(root: HTMLElement): Part }>>([
  ["playground", () => import("./playground/index.js")],
  ["image", () => import("./image/index.js")],
  ["data", () => import("./data/index.js")],
  ["benchmark", () => import("./benchmark/index.js")],
]);

interface Page {
  readonly root: HTMLElement;
  part?: Part;
  /** The backend that it last ran with. */
  backend?: string;
}

const pages = new Map<string, Page>();

/** Tells a part whether it is in view, and reruns it there if the backend has changed. */
function update(page: Page): void {
  page.part?.setVisible?.(!page.root.hidden);
  if (!page.part || page.root.hidden || page.backend === backendControl.value) return;
  page.backend = backendControl.value;
  page.part.refresh?.();
}

async function open(name: string): Promise<void> {
  const page: Page = { root: element("div", { id: `${name}-part` }) };
  pages.set(name, page);
  find(document, "main").append(page.root);
  try {
    page.part = (await PARTS.get(name)?.())?.mount(page.root);
    update(page);
  } catch (error) {
    const message = `This part did not load (${error}). Check the connection and reload the page.`;
    page.root.replaceChildren(element("p", { class: "error", role: "alert" }, message));
  }
}

function route(): void {
  const current = PARTS.has(location.hash.slice(1)) ? location.hash.slice(1) : "playground";
  for (const link of document.querySelectorAll<HTMLAnchorElement>("nav a")) {
    link.ariaCurrent = link.hash === `#${current}` ? "page" : null;
  }
  if (!pages.has(current)) void open(current);
  for (const [name, page] of pages) {
    page.root.hidden = name !== current;
    update(page);
  }
}

addEventListener("hashchange", route);
backendControl.addEventListener("change", route);
route();

// A file that misses its drop zone would otherwise replace the page.
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());

find(document, "#theme").addEventListener("click", () => {
  const { style } = document.documentElement;
  const dark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = dark ? "light" : "dark";
});

void adapter.then((found) => {
  find(document, "#adapter").textContent = found
    ? `WebGPU adapter: ${found.name}${found.software ? " (software)" : ""}`
    : "This browser offers no WebGPU adapter, so the CPU does the work.";
});
