import { element, find } from "./dom.js";
import { copyButton } from "./transfer.js";

/** Captures a comment, a string, a keyword or a number. */
const TOKEN = /(\/\/.*|"(?:[^"\\]|\\.)*"|\b(?:import|from|const|await|new|for|of)\b|\b\d[\d.]*\b)/;
const LINE_WIDTH = 30;

function kindOf(token: string): string {
  if (token.startsWith("//")) return "comment";
  return /^["\d]/.test(token) ? "literal" : "keyword";
}

/** On one line if it is short, and otherwise with a line for each item. */
function enclosed(open: string, items: string[], close: string): string {
  const line = `${open}${items.join(", ")}${close}`;
  if (line.length <= LINE_WIDTH) return line;
  return `${open.trim()}\n${items.map((item) => `  ${item.replaceAll("\n", "\n  ")},\n`).join("")}${close.trim()}`;
}

/** A value as it would be typed, without the properties that are undefined. */
export function literal(value: unknown): string {
  if (Array.isArray(value)) return enclosed("[", value.map(literal), "]");
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  const items = entries.map(([name, item]) => `${name}: ${literal(item)}`);
  return enclosed("{ ", items, " }");
}

/** Fills the tab's `.code` card, and returns the function that sets its lines. A failed job empties it. */
export function codeListing(root: HTMLElement): (...lines: string[]) => void {
  const code = element("code");
  const copy = copyButton("Copy", () => code.textContent ?? "");
  find(root, ".code").append(element("header", {}, element("h2", {}, "Code"), copy), element("pre", {}, code));
  const show = (...lines: string[]): void => {
    const pieces = lines.join("\n").split(TOKEN);
    code.replaceChildren(
      ...pieces.map((piece, index) => (index % 2 ? element("span", { class: kindOf(piece) }, piece) : piece)),
    );
    copy.disabled = lines.length === 0;
  };
  root.addEventListener("statechange", () => root.dataset.state === "failed" && show());
  return show;
}
