import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const BIN = fileURLToPath(new URL("../../dist/cli/bin.js", import.meta.url));
export const VEGA = fileURLToPath(new URL("../../node_modules/vega-datasets/data", import.meta.url));

/** Two groups, whose means are (2, 20) and (102, 50). Each costs 2 + 200. */
export const SHOPS = "id,name,x,y\n7,a,1,10\n3,b,2,20\n9,c,3,30\n4,d,101,40\n8,e,102,50\n1,f,103,60\n";

/** A folder with these files, in which to run the built command. It is also the command's temporary directory. */
export function workspace(files: Record<string, string | Uint8Array> = {}) {
  const cwd = mkdtempSync(join(tmpdir(), "gkmeans-test-"));
  onTestFinished(() => rmSync(cwd, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  const env = { ...process.env, TMPDIR: cwd };
  const run = (line: string | string[], input = "") => {
    const args = typeof line === "string" ? line.split(" ") : line;
    return spawnSync(process.execPath, [BIN, ...args], { cwd, env, input, encoding: "utf8", timeout: 60_000 });
  };
  return {
    cwd,
    env,
    run,
    json(line: string | string[]) {
      const { status, stdout, stderr } = run([...(typeof line === "string" ? line.split(" ") : line), "--json"]);
      if (status !== 0) throw new Error(stderr);
      return JSON.parse(stdout);
    },
    read: (name: string) => readFileSync(join(cwd, name), "utf8"),
    list: () => readdirSync(cwd).sort(),
  };
}

export const byFirst = (rows: number[][]) => rows.toSorted((a, b) => a[0] - b[0]);

export const lastCells = (csv: string) =>
  csv
    .trimEnd()
    .split("\n")
    .map((line) => line.split(/[,;]/).at(-1));
