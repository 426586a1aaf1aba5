// Shows the tab that the URL names, as in "#data?sample=penguins&k=3", and keeps the URL up to date with its settings.
import { backendControl } from "./shared/backend.js";
import { element, find } from "./shared/dom.js";
import { setControl } from "./shared/form-settings.js";
import type { Part } from "./shared/part.js";
import { copyButton } from "./shared/transfer.js";

/** Each is fetched when it is first opened, so only the data tab pays for Arrow and the file readers. */
const PARTS = {
  compare: () => import("./compare/index.js"),
  data: () => import("./data/index.js"),
  playground: () => import("./playground/index.js"),
  image: () => import("./image/index.js"),
  benchmark: () => import("./benchmark/index.js"),
};

interface Tab {
  readonly name: keyof typeof PARTS;
  readonly root: HTMLElement;
  part?: Part;
  /** The query that it last ran with. */
  query?: string;
}

const tabs = new Map<string, Tab>();
/** The hash as this page last read or wrote it. Any other is a visitor's, whose "hashchange" is on its way. */
let knownHash = "";

function readHash(): { name: Tab["name"]; settings: URLSearchParams } {
  const [name, ...query] = location.hash.slice(1).split("?");
  const known = Object.hasOwn(PARTS, name) ? (name as Tab["name"]) : "compare";
  return { name: known, settings: new URLSearchParams(query.join("?")) };
}

function queryOf(part: Part): string {
  const settings = part.settings();
  if (backendControl.value !== "auto") settings.set("backend", backendControl.value);
  return String(settings);
}

function writeHash(tab: Tab): void {
  if (!tab.part || tab.root.hidden || location.hash !== knownHash) return;
  tab.query = queryOf(tab.part);
  const hash = `#${tab.name}?${tab.query}`;
  if (hash !== location.hash) history.replaceState(null, "", hash);
  knownHash = location.hash;
}

/** Brings the tab in view into line with the URL and the backend. A link with no settings keeps those that it has. */
function update(tab: Tab, settings = new URLSearchParams()): void {
  const { part, root } = tab;
  part?.setVisible?.(!root.hidden);
  if (!part || root.hidden) return;
  const linked = settings.size > 0 && String(settings) !== tab.query;
  if (settings.size > 0) setControl(backendControl, settings.get("backend") ?? "auto");
  if (linked) part.restore(settings);
  if (linked || queryOf(part) !== tab.query) part.refresh();
  writeHash(tab);
}

async function open(name: Tab["name"]): Promise<void> {
  const root = element("div", { id: `${name}-part` });
  const tab: Tab = { name, root };
  tabs.set(name, tab);
  find(document, "main").append(root);
  try {
    tab.part = (await PARTS[name]()).mount(root);
  } catch (error) {
    const message = `This tab did not load (${error}). Check the connection and reload the page.`;
    root.replaceChildren(element("p", { class: "error", role: "alert" }, message));
    return;
  }
  find(root, ".links").append(copyButton("Copy a link to this view", () => location.href));
  for (const type of ["statechange", "settingschange"]) root.addEventListener(type, () => writeHash(tab));
  update(tab, readHash().settings);
}

function route(): void {
  knownHash = location.hash;
  const { name, settings } = readHash();
  for (const link of document.querySelectorAll<HTMLAnchorElement>("nav a")) {
    link.ariaCurrent = link.hash === `#${name}` ? "page" : null;
  }
  if (!tabs.has(name)) void open(name);
  for (const tab of tabs.values()) tab.root.hidden = tab.name !== name;
  for (const tab of tabs.values()) update(tab, settings);
}

export function startTabs(): void {
  addEventListener("hashchange", route);
  backendControl.addEventListener("change", () => {
    for (const tab of tabs.values()) update(tab);
  });
  route();
}
