// A real Chromium and a static server on the loopback address, for the browser and package tests.
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, extname, join, resolve, sep } from "node:path";
import { type Browser, chromium } from "playwright-core";

const QUIET_FLAGS = [
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

const MEDIA_TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".mjs": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".json": "application/json",
  ".svg": "image/svg+xml",
  ".png": "image/png",
  ".wasm": "application/wasm",
};

async function findChromium(): Promise<string> {
  if (process.env.GKMEANS_CHROMIUM) return process.env.GKMEANS_CHROMIUM;
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  const paths = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((folder) => join(folder, name)),
  );
  const installed = paths.find((path) => existsSync(path));
  if (installed) return installed;
  if (process.platform === "linux" && process.arch === "x64") {
    return (await import("@sparticuz/chromium")).default.executablePath();
  }
  throw new Error("Chromium is not on PATH. Install it, or set GKMEANS_CHROMIUM to its executable.");
}

/** With `webgpu`, pages get an adapter: SwiftShader if there is no GPU. Without it, `requestAdapter` finds none. */
export async function launchChromium({ webgpu }: { webgpu: boolean }): Promise<Browser> {
  // Chromium brings its own SwiftShader, which the variables that choose Node's driver would shadow.
  const { LD_LIBRARY_PATH: _libraries, VK_ICD_FILENAMES: _driver, ...env } = process.env;
  const executablePath = await findChromium();
  const args = [...QUIET_FLAGS, webgpu ? "--enable-unsafe-webgpu" : "--disable-gpu"];
  return chromium.launch({ executablePath, args, env });
}

export interface Served {
  /** The folder's address, which ends in a slash. */
  readonly url: string;
  close(): Promise<void>;
}

/** Serves the folder's files under the path `base`, each with `headers`. */
export async function serveFolder(
  folder: string,
  { base = "/", headers = {} }: { base?: string; headers?: Record<string, string> } = {},
): Promise<Served> {
  const root = resolve(folder);
  const prefix = `/${base}/`.replace(/\/+/g, "/");
  const server = createServer(async (request, response) => {
    try {
      const path = decodeURIComponent(new URL(request.url ?? "/", "http://127.0.0.1").pathname);
      const file = join(root, path.slice(prefix.length), path.endsWith("/") ? "index.html" : "");
      if (!path.startsWith(prefix) || !file.startsWith(root + sep)) throw new Error("Outside the folder.");
      const body = await readFile(file);
      response.writeHead(200, { "content-type": MEDIA_TYPES[extname(file)] ?? "application/octet-stream", ...headers });
      response.end(body);
    } catch {
      // Browsers ask for an icon unbidden, and log an error if it is missing.
      response.writeHead(request.url === "/favicon.ico" ? 204 : 404).end();
    }
  });
  await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${prefix}`,
    close: () =>
      new Promise((closed) => {
        server.close(() => closed());
        server.closeAllConnections();
      }),
  };
}
