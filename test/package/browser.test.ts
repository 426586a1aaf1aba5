import { spawn, spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, expect, test } from "vitest";
import { kmeans } from "../../src/index.js";
import { launchChromium, serveFolder } from "../browser/launch.js";
import { fencesOf } from "../support/markdown.js";
import { fitted, pack, project, REPORT } from "./install.js";

const app = project(pack(), "vite", "webpack", "webpack-cli", "--omit=dev");
const browser = await launchChromium({ webgpu: true });
afterAll(() => browser.close());

const BOTH = [fitted("cpu"), fitted("webgpu")];
const DIRECT = "./node_modules/generalized-kmeans/dist/index.js";
const write = (file, text) => writeFileSync(join(app, file), text);
const page = (script) =>
  `<!doctype html><link rel="icon" href="data:,"><script type="module" src="${script}"></script>`;
const program = (from, send) => `import { kmeans } from "${from}"; ${REPORT}
  (async () => ${send}(JSON.stringify([await report("cpu"), await report("webgpu")])))();`;

write("index.html", page("./main.js"));
write("main.js", program("generalized-kmeans", "console.log"));
write("plain.html", page("./plain.js"));
write("plain.js", program(DIRECT, "console.log"));

/** What the page logs first. Any warning or error before that fails the test, unless `tolerant`. */
async function visit(url, tolerant = false) {
  const tab = await browser.newPage();
  const problems: string[] = [];
  tab.on("console", (message) => /warning|error/.test(message.type()) && problems.push(message.text()));
  tab.on("pageerror", (error) => problems.push(error.message));
  const logged = tab.waitForEvent("console", { predicate: (message) => message.type() === "log", timeout: 90_000 });
  await tab.goto(url);
  const text = (await logged).text();
  await tab.close();
  if (!tolerant) expect(problems).toEqual([]);
  return JSON.parse(text);
}

async function visitFile(folder, file, headers?) {
  const site = await serveFolder(join(app, folder), { headers });
  return visit(site.url + file, headers !== undefined).finally(site.close);
}

function bundle(...args) {
  const { status, stdout, stderr } = spawnSync("npx", args, { cwd: app, encoding: "utf8" });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(stdout).not.toMatch(/warning|externalized/i);
}

// The budget is 100 KB, and docs/performance.md says why it is missed. This keeps the miss from growing.
test("a Vite build works, and ships under 130 KB gzipped", async () => {
  bundle("vite", "build");
  expect(await visitFile("dist", "")).toMatchObject(BOTH);
  const assets = readdirSync(join(app, "dist/assets")).map((file) => readFileSync(join(app, "dist/assets", file)));
  expect(assets.reduce((total, asset) => total + gzipSync(asset).length, 0)).toBeLessThan(130_000);
});

test("Vite's dev server works", async () => {
  const server = spawn(process.execPath, ["node_modules/vite/bin/vite.js", "--host", "127.0.0.1"], {
    cwd: app,
    env: { ...process.env, NO_COLOR: "1" },
  });
  let errors = "";
  server.stderr.on("data", (chunk) => {
    errors += chunk;
  });
  try {
    const url = await new Promise((resolve) => {
      server.stdout.on("data", (chunk) => /http:\S+/.test(chunk) && resolve(/http:\S+/.exec(chunk)[0]));
    });
    expect(await visit(url)).toMatchObject(BOTH);
    expect(errors).toBe("");
  } finally {
    server.kill();
  }
});

test("a webpack build works", async () => {
  mkdirSync(join(app, "packed"));
  write("packed/index.html", '<!doctype html><script src="main.js"></script>');
  // webpack's hint about any script over 244 KiB would count as a warning.
  bundle("webpack", "./main.js", "--mode", "production", "--no-performance", "--output-path", "packed");
  expect(await visitFile("packed", "")).toMatchObject(BOTH);
});

test("a plain module script works", async () => {
  expect(await visitFile("", "plain.html")).toMatchObject(BOTH);
  write("documented.html", fencesOf("docs/backends.md").find(({ language }) => language === "html").code);
  expect(await visitFile("", "documented.html")).toEqual([2, 2]);
});

test("a Web Worker works", async () => {
  write("in-worker.js", program(DIRECT, "postMessage"));
  write("starter.js", 'new Worker("in-worker.js", { type: "module" }).onmessage = ({ data }) => console.log(data);');
  write("worker.html", page("./starter.js"));
  expect(await visitFile("", "worker.html")).toMatchObject(BOTH);
});

test("a policy that forbids workers leaves one thread, and says what it needs", async () => {
  const headers = { "content-security-policy": "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'" };
  const reports = await visitFile("", "plain.html", headers);
  expect(reports).toMatchObject([fitted("cpu", 1), fitted("webgpu", 1)]);
  expect(reports[0].reason).toContain("worker-src blob:");
});

test("a policy that forbids WebAssembly is named", async () => {
  const refused = { code: "CPU_FAILED", message: expect.stringContaining("'wasm-unsafe-eval'") };
  expect(await visitFile("", "plain.html", { "content-security-policy": "default-src 'self'" })).toEqual([
    refused,
    refused,
  ]);
});

test("a saved model labels rows under that policy", async () => {
  const model = await kmeans([0, 2, 10, 14], 2, { initialCenters: [[0], [10]] });
  write("serve.html", page("./serve.js"));
  write(
    "serve.js",
    `import { loadModel } from "${DIRECT}";
    const model = loadModel(${JSON.stringify(model)});
    const rows = Array.from({ length: 100 }, (_, row) => [row]);
    console.log(JSON.stringify([model.predictSync(rows), await model.predict(rows)].map((labels) => labels.indexOf(1))));`,
  );
  expect(await visitFile("", "serve.html", { "content-security-policy": "default-src 'self'" })).toEqual([7, 7]);
});
