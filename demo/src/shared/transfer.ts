// Files and text, in and out of the page.
import { button, element, find } from "./dom.js";

const NOTICE_MS = 2500;
const DOWNLOAD_MS = 60_000;

/** Hears of a file that is chosen with the input inside `zone`, or dropped anywhere on it. */
export function onFile(zone: HTMLElement, take: (file: File) => void): void {
  const input = find<HTMLInputElement>(zone, "input[type=file]");
  input.addEventListener("change", () => {
    if (input.files?.[0]) take(input.files[0]);
    // Otherwise choosing the same file again would be no change.
    input.value = "";
  });
  zone.addEventListener("dragover", () => zone.classList.add("dragging"));
  zone.addEventListener("dragleave", () => zone.classList.remove("dragging"));
  zone.addEventListener("drop", ({ dataTransfer }) => {
    zone.classList.remove("dragging");
    if (dataTransfer?.files[0]) take(dataTransfer.files[0]);
  });
}

export function download(name: string, content: BlobPart): void {
  const href = URL.createObjectURL(new Blob([content]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
}

export function copyButton(title: string, text: () => string): HTMLButtonElement {
  const node = button(title, async () => {
    try {
      await navigator.clipboard.writeText(text());
      node.textContent = "Copied";
    } catch {
      node.textContent = "Blocked: select the text to copy it";
    }
    setTimeout(() => node.replaceChildren(title), NOTICE_MS);
  });
  node.ariaLive = "polite";
  return node;
}
