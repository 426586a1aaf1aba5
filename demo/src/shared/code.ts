import { element } from "./dom.js";
import { copyButton } from "./transfer.js";

/** Captures a comment, a string, a keyword or a number. */
const TOKEN = /(\/\/.*|"(?:[^"\\]|\\.)*"|\b(?:import|from|const|await|new|for|of)\b|\b\d[\d.]*\b)/;
const LINE_WIDTH = 24;

function kindOf(token: string): string {
  if (token.startsWith("//")) return "comment";
  return /^["\d]/.test(token) ? "literal" : "keyword";
}

/** Options as they would be typed, without those that are undefined. */
export function literal(options: object): string {
  const entries = Object.entries(options)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}: ${JSON.stringify(value, null, 2).replaceAll("\n", "\n  ")}`);
  const line = `{ ${entries.join(", ")} }`;
  return line.length <= LINE_WIDTH ? line : `{\n${entries.map((entry) => `  ${entry},\n`).join("")}}`;
}

/** Adds a code listing to the card, and returns the function that sets its lines. */
export function codeListing(card: HTMLElement): (...lines: string[]) => void {
  const code = element("code");
  const copy = copyButton("Copy", () => code.textContent ?? "");
  card.append(element("header", {}, element("h2", {}, "Code"), copy), element("pre", {}, code));
  return (...lines) => {
    const pieces = lines.join("\n").split(TOKEN);
    code.replaceChildren(
      ...pieces.map((piece, index) => (index % 2 ? element("span", { class: kindOf(piece) }, piece) : piece)),
    );
  };
}
