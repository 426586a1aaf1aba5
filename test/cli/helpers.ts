import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable, Writable } from "node:stream";
import { fileURLToPath } from "node:url";
import { onTestFinished, vi } from "vitest";

export const BIN = fileURLToPath(new URL("../../dist/cli/bin.js", import.meta.url));
export const VEGA = fileURLToPath(new URL("../../node_modules/vega-datasets/data", import.meta.url));

/** Two groups, whose means are (2, 20) and (102, 50). Each costs 2 + 200. */
export const SHOPS = "id,name,x,y\n7,a,1,10\n3,b,2,20\n9,c,3,30\n4,d,101,40\n8,e,102,50\n1,f,103,60\n";

type Line = string | string[];

const wordsOf = (line: Line) => (typeof line === "string" ? line.split(" ") : line);

function resultOf({ status, stdout, stderr }) {
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

/** Takes the place of a standard stream. Returns what has been written to it. */
function capture(name: "stdout" | "stderr") {
  const chunks: Buffer[] = [];
  const stream = new Writable({
    write(chunk, _, done) {
      chunks.push(chunk);
      done();
    },
  });
  vi.spyOn(process, name, "get").mockReturnValue(stream);
  return () => Buffer.concat(chunks).toString();
}

/** What bin.ts does, without the half second that a new process takes to load the table formats. */
async function callMain(cwd: string, args: string[], input: string) {
  // The command keeps state in its modules, such as the notes that it has already given.
  vi.resetModules();
  const { main } = await import("../../src/cli/main.js");
  const { removeScratch } = await import("../../src/cli/files/scratch.js");
  const home = process.cwd();
  process.chdir(cwd);
  vi.stubEnv("TMPDIR", cwd);
  vi.spyOn(process, "stdin", "get").mockReturnValue(Readable.from([Buffer.from(input)]));
  const [stdout, stderr] = [capture("stdout"), capture("stderr")];
  try {
    return { status: await main(args), stdout: stdout(), stderr: stderr() };
  } finally {
    removeScratch();
    vi.restoreAllMocks();
    vi.unstubAllEnvs();
    process.chdir(home);
  }
}

/**
 * A folder with these files, which is the command's working and temporary directory. `run` and `json` start the built
 * command. `call` and `callJson` run its source in this process, for tests in which the process is not the point.
 */
export function workspace(files: Record<string, string | Uint8Array> = {}) {
  const cwd = mkdtempSync(join(tmpdir(), "gkmeans-test-"));
  onTestFinished(() => rmSync(cwd, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  const env = { ...process.env, TMPDIR: cwd };
  const run = (line: Line, input = "") =>
    spawnSync(process.execPath, [BIN, ...wordsOf(line)], { cwd, env, input, encoding: "utf8", timeout: 60_000 });
  const call = (line: Line, input = "") => callMain(cwd, wordsOf(line), input);
  return {
    cwd,
    env,
    run,
    call,
    json: (line: Line) => resultOf(run([...wordsOf(line), "--json"])),
    callJson: async (line: Line) => resultOf(await call([...wordsOf(line), "--json"])),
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
