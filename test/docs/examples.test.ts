// Runs the examples in the README and docs against the built package. The commands that install it are run by
// test/package, and the Python examples by the Spark tests.
import { execFile } from "node:child_process";
import { Console } from "node:console";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { PassThrough } from "node:stream";
import { text } from "node:stream/consumers";
import { promisify } from "node:util";
import { afterAll, describe, expect, test, vi } from "vitest";
import { FULL } from "../support/grid.js";
import { fencesOf, PAGES, ROOT } from "../support/markdown.js";

const run = promisify(execFile);
const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const home = mkdtempSync(join(tmpdir(), "gkmeans-docs-"));
afterAll(() => rmSync(home, { recursive: true }));

mkdirSync(join(home, "node_modules"));
symlinkSync(ROOT, join(home, "node_modules", manifest.name), "junction");
for (const name of ["apache-arrow", "arquero", "pngjs"]) {
  symlinkSync(join(ROOT, "node_modules", name), join(home, "node_modules", name), "junction");
}

function newFolder() {
  const folder = mkdtempSync(join(home, "example-"));
  for (const file of ["penguins.json", "zipcodes.csv", "flights-200k.arrow"]) {
    symlinkSync(join(ROOT, "node_modules/vega-datasets/data", file), join(folder, file));
  }
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(join(ROOT, "node_modules/vega-datasets"), join(folder, "node_modules/vega-datasets"), "junction");
  return folder;
}

/** Loads the library once for all the examples. Node itself imports a .mjs file, so Vitest rewrites nothing in it. */
async function runInThisProcess(cwd) {
  const [stdout, stderr] = [new PassThrough(), new PassThrough()];
  process.chdir(cwd);
  vi.stubGlobal("console", new Console({ stdout, stderr }));
  try {
    await import(join(cwd, "example.mjs"));
  } finally {
    vi.unstubAllGlobals();
    process.chdir(ROOT);
  }
  return { stdout: await text(stdout.end()), stderr: await text(stderr.end()) };
}

/** Also shows that the example stands alone, and that Node exits when it is done. */
const runInOwnProcess = (cwd) => run(process.execPath, ["example.mjs"], { cwd });

describe.each(PAGES)("%s", (page) => {
  const fences = fencesOf(page);

  test.each(fences.filter(({ language }) => language === "js"))("example %$ runs", async ({ code, output }) => {
    const cwd = newFolder();
    writeFileSync(join(cwd, "example.mjs"), code);
    const { stdout, stderr } = await (FULL ? runInOwnProcess : runInThisProcess)(cwd);
    // Dawn warns on its own account when it uses OpenGL ES.
    if (process.env.GKMEANS_TEST_ADAPTER !== "llvmpipe") expect(stderr).toBe("");
    if (output !== undefined) expect(stdout).toBe(output);
  });

  const scripts = fences.filter(({ language, code }) => language === "sh" && /(^|\| |npx )gkmeans /m.test(code));
  test.each(scripts.length > 0 && process.platform !== "win32" ? ["bash"] : [])(
    "its commands succeed in %s",
    async (shell) => {
      const preamble = `set -eo pipefail; gkmeans() { node "$COMMAND" "$@"; }; npx() { "$@"; }\n`;
      const env = { ...process.env, COMMAND: join(ROOT, manifest.bin.gkmeans) };
      const script = preamble + scripts.map(({ code }) => code).join("");
      await expect(run(shell, ["-c", script], { cwd: newFolder(), env, maxBuffer: 2 ** 28 })).resolves.toBeDefined();
    },
  );

  test("its links and npm scripts exist", () => {
    const markdown = readFileSync(join(ROOT, page), "utf8");
    const links = Array.from(markdown.matchAll(/\]\((?!https?:)([^)#]+)/g), ([, target]) => target);
    expect(links.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
    const named = Array.from(markdown.matchAll(/npm run ([\w:]+)/g), ([, script]) => script);
    expect(named.filter((script) => !manifest.scripts[script])).toEqual([]);
  });
});
