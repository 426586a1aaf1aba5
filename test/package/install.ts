// Installs the package outside the checkout, as a user would.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { ROOT } from "../support/markdown.js";

// npm hands its own settings to scripts, and they would point a nested npm back at the checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/i.test(name)),
);

export function run(cwd, command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, env, encoding: "utf8" });
  if (status !== 0) throw new Error(`${command} ${args.join(" ")} failed:\n${stdout}${stderr}`);
  return stdout;
}

const home = mkdtempSync(join(tmpdir(), "gkmeans-package-"));
afterAll(() => rmSync(home, { recursive: true, force: true }));

/** A tarball of the current build. */
export function pack() {
  return join(
    home,
    run(ROOT, "npm", "pack", "--ignore-scripts", "--silent", "--pack-destination", home).trim().split("\n").at(-1),
  );
}

/** A new project with these packages installed. */
export function project(...packages) {
  const folder = mkdtempSync(join(home, "app-"));
  writeFileSync(join(folder, "package.json"), JSON.stringify({ private: true, type: "module" }));
  run(folder, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...packages);
  return folder;
}

/** Defines `report`, which fits on a backend with two threads, or gives the error. */
export const REPORT = `
async function report(backend) {
  const rows = Array.from({ length: 600 }, (_, row) => [(row % 2) * 100 + (row % 3), 1]);
  try {
    const { centers, summary } = await kmeans(rows, 2, { backend, threads: 2 });
    const { threads, reason } = summary.plan;
    return { backend: summary.backend, threads, reason, centers: centers.map(([x]) => x).sort((a, b) => a - b) };
  } catch (error) {
    return { code: error.code, message: error.message };
  }
}`;

export const fitted = (backend, threads = 2) => ({ backend, threads, centers: [1, 101] });
