// Cloudflare's runtime, which compiles no WebAssembly from bytes, starts no worker, and allows no timer at start-up.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { ordinaryRows } from "../support/datasets.js";
import { ESTIMATORS, estimator } from "../support/estimators.js";
import { pack, project, run } from "./install.js";

const app = project(pack(), "miniflare@4", "--omit=dev");
const rows = ordinaryRows("kl", 200, 4, 3);
const models = await Promise.all(ESTIMATORS.map((name) => estimator(name, 3, { divergence: "kl" }).fit(rows)));
const expected = await Promise.all(models.map(async (model) => [...(await model.predict(rows))]));

const worker = `
  import { kmeans, loadModel } from "generalized-kmeans";
  const rows = ${JSON.stringify(rows)};
  const models = ${JSON.stringify(models)}.map((saved) => loadModel(saved));
  const atStartUp = models.map((model) => [...model.predictSync(rows)]);
  const labels = (some) => Promise.all(models.map(async (model) => [...(await model.predict(some))]));
  export default {
    async fetch() {
      const { code, message } = await kmeans(rows, 3).catch((error) => error);
      return Response.json({ atStartUp, one: await labels([rows[0]]), many: await labels(rows), fit: { code, message } });
    },
  };`;
buildSync({
  stdin: { contents: worker, resolveDir: app },
  bundle: true,
  format: "esm",
  outfile: join(app, "worker.js"),
});

test.each([
  ["2024-01-01", []],
  ["2026-01-01", []],
  ["2026-01-01", ["nodejs_compat"]],
])("as of %s with the flags %j, every saved model labels rows, and a fit says why it cannot run", (date, flags) => {
  const options = { compatibilityDate: date, compatibilityFlags: flags };
  // `cf: false` keeps Miniflare from fetching sample request data from Cloudflare.
  const host = `
    import { Miniflare } from "miniflare";
    const server = new Miniflare({ modules: [{ type: "ESModule", path: "worker.js" }], cf: false, ...${JSON.stringify(options)} });
    const ask = async () => (await server.dispatchFetch("http://localhost/")).text();
    console.log(\`[\${[...(await Promise.all([ask(), ask()])), await ask()]}]\`);
    await server.dispose();`;
  writeFileSync(join(app, "host.js"), host);
  const reply = {
    atStartUp: expected,
    one: expected.map(([first]) => [first]),
    many: expected,
    fit: { code: "CPU_FAILED", message: expect.stringContaining("Cloudflare Workers") },
  };
  expect(JSON.parse(run(app, process.execPath, "host.js"))).toEqual([reply, reply, reply]);
});
