// Opens the built demo as a visitor would, and fails any test in which it logs an error or calls outside.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Browser, BrowserContextOptions, Page } from "playwright-core";
import { build } from "vite";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { launchChromium, type Served, serveFolder } from "./launch.js";

const DEMO = fileURLToPath(new URL("../../demo", import.meta.url));
const PATIENCE_MS = 90_000;

/** `address` is a tab's name, and perhaps its settings: "data?sample=weather". */
export type Open = (address: string, options?: BrowserContextOptions) => Promise<DemoPart>;

/** One part of the demo, in a page of its own. */
export class DemoPart {
  constructor(
    readonly page: Page,
    readonly name: string,
    readonly requests: string[],
  ) {}

  find(selector: string) {
    return this.page.locator(`#${this.name}-part ${selector}`);
  }

  text(selector: string) {
    return this.find(selector).first().innerText();
  }

  press(name: string | RegExp) {
    return this.page.getByRole("button", { name, exact: true }).click();
  }

  async set(fields: Record<string, string | number>) {
    for (const [name, value] of Object.entries(fields)) {
      const control = this.find(`[name=${name}]`);
      if (typeof value === "string") await control.selectOption(value);
      else {
        await control.fill(String(value));
        await control.blur();
      }
    }
  }

  /** The settings in the page's URL. */
  get address() {
    return this.page.evaluate(() => location.hash.slice(1));
  }

  /** Where each element's middle is in the plot, from 0 to 1 rightward and upward. */
  placesIn(plot: string, selector: string) {
    return this.find(`${plot} ${selector}`).evaluateAll((nodes: HTMLElement[]) =>
      nodes.map(({ style }) => [style.left, style.bottom].map((share) => Number.parseFloat(share) / 100)),
    );
  }

  /** The page's coordinates of such a place. */
  async pixelAt(plot: string, [right, up]: number[]): Promise<[number, number]> {
    await this.find(plot).scrollIntoViewIfNeeded();
    const { x, y, width, height } = await this.find(plot).evaluate((node) => node.getBoundingClientRect().toJSON());
    return [x + right * width, y + (1 - up) * height];
  }

  async drag(plot: string, from: number[], to: number[]) {
    const { mouse } = this.page;
    await mouse.move(...(await this.pixelAt(plot, from)));
    await mouse.down();
    await mouse.move(...(await this.pixelAt(plot, to)), { steps: 3 });
    await mouse.up();
  }

  /** The cells of a table's body, as text. */
  cells(selector: string) {
    return this.find(`${selector} tbody tr`).evaluateAll((rows) =>
      rows.map((row) => Array.from(row.children, (cell) => cell.textContent ?? "")),
    );
  }

  async figure(name: string) {
    return Number((await this.text(`[data-figure="${name}"]`)).replaceAll(",", ""));
  }

  /** Waits for the work to end, and gives its error message or "". */
  async outcome() {
    await this.page.waitForSelector(`#${this.name}-part:is([data-state=done], [data-state=failed])`);
    return this.text(".error");
  }

  async done() {
    expect(await this.outcome()).toBe("");
  }

  /** The backend that the page says has run. */
  backend() {
    return this.find(".ran .badge").first().getAttribute("data-backend");
  }

  async drop(name: string, content: Uint8Array | string) {
    const dataTransfer = await this.page.evaluateHandle(
      ({ name, bytes }) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([Uint8Array.from(bytes)], name));
        return transfer;
      },
      { name, bytes: [...Buffer.from(content)] },
    );
    await this.find(".drop").dispatchEvent("drop", { dataTransfer });
  }

  async download(button: string) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.press(button)]);
    return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
  }

  /** The canvas's red, green and blue at each place, given as shares of its width from the left and height from below. */
  colorsAt(selector: string, places: number[][]) {
    return this.find(selector).evaluate((canvas: HTMLCanvasElement, places) => {
      const { width, height } = canvas;
      const { data } = (canvas.getContext("2d") as CanvasRenderingContext2D).getImageData(0, 0, width, height);
      return places.map(([x, y]) => {
        const start = 4 * (Math.floor((1 - y) * height) * width + Math.floor(x * width));
        return [...data.subarray(start, start + 3)];
      });
    }, places);
  }
}

/** Builds the site for this file's tests, and serves it from a sub-path with no special headers. */
export function useSite(): () => string {
  let folder: string;
  let site: Served;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "gkmeans-demo-"));
    await build({ root: DEMO, logLevel: "error", build: { outDir: folder, emptyOutDir: true } });
    site = await serveFolder(folder, { base: "/some/sub-path/" });
  });
  afterAll(async () => {
    await site?.close();
    rmSync(folder, { recursive: true, force: true });
  });
  return () => site.url;
}

/** With `webgpu`, each part is opened with that backend chosen, since "auto" never takes a software adapter. */
export function useBrowser(siteUrl: () => string, webgpu: boolean): Open {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchChromium({ webgpu });
  });
  afterAll(() => browser?.close());

  return async (address, options) => {
    const [part] = address.split("?");
    const url = siteUrl();
    const permissions = ["clipboard-read", "clipboard-write"];
    const context = await browser.newContext({ reducedMotion: "reduce", permissions, ...options });
    context.setDefaultTimeout(PATIENCE_MS);
    const requests: string[] = [];
    const problems: string[] = [];
    context.on("request", (request) => {
      requests.push(request.url());
      const own = request.url().startsWith(url) || request.url().startsWith(`blob:${new URL(url).origin}`);
      if (!own || request.method() !== "GET") problems.push(`${request.method()} ${request.url()}`);
    });
    context.on("console", (message) => message.type() === "error" && problems.push(message.text()));
    context.on("weberror", (error) => problems.push(String(error.error())));
    onTestFinished(async () => {
      await context.close();
      expect(problems).toEqual([]);
    });

    const page = await context.newPage();
    const backend = webgpu ? `${address.includes("?") ? "&" : "?"}backend=webgpu` : "";
    await page.goto(address + backend === "compare" ? url : `${url}#${address}${backend}`);
    await page.waitForSelector(`#${part}-part form`);
    return new DemoPart(page, part, requests);
  };
}
