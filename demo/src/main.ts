import { adapter } from "./shared/backend.js";
import { find } from "./shared/dom.js";
import { startTabs } from "./tabs.js";

startTabs();

// Enter in a form's field would otherwise reload the page.
addEventListener("submit", (event) => event.preventDefault());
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
