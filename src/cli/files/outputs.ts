// The files of one command appear together, once all are complete.
import { renameSync, type Stats } from "node:fs";
import { access, chmod, constants, realpath, stat } from "node:fs/promises";
import { basename, dirname, join, sep } from "node:path";
import { KMeansError } from "../../index.js";
import { fileError, ignoreMissing, invalidOption } from "../internals.js";
import { callPath } from "../terminal.js";
import { scratchFolder } from "./scratch.js";

/** Paths, by what the user would call them, such as "--model". */
type Paths = Readonly<Record<string, string | undefined>>;

interface Place {
  /** With links followed, so that a link is written through and two names of one file are equal. */
  readonly target: string;
  readonly existing: Stats | undefined;
}

async function locate(path: string): Promise<Place> {
  try {
    const existing = await stat(path).catch(ignoreMissing);
    if (existing?.isDirectory() || /[/\\]$/.test(path)) {
      throw new KMeansError("INVALID_FILE", `Cannot write ${path}: it is a directory.`);
    }
    if (existing) await access(path, constants.W_OK);
    if (existing && !existing.isFile()) return { target: path, existing };
    const target = existing ? await realpath(path) : join(await realpath(dirname(path)), basename(path));
    await access(dirname(target), constants.W_OK);
    return { target, existing };
  } catch (error) {
    throw fileError(error, "write", path);
  }
}

/** Refuses, before any long work, an output that cannot be written or would replace an input or a file to `keep`. */
export async function checkOutputs(outputs: Paths, inputs: readonly string[], keep: Paths = {}): Promise<void> {
  const taken = new Map<string, string>();
  for (const path of inputs) taken.set(await resolved(path), inputs.length > 1 ? "one of the inputs" : "the input");
  const read = [...taken.keys()];
  for (const [role, path] of Object.entries(keep)) if (path !== undefined) taken.set(await resolved(path), role);
  for (const [role, path] of Object.entries(outputs)) {
    if (path === undefined || (path === "-" && role === "--output")) continue;
    if (path === "-") throw invalidOption(`${role} needs the name of a file, not -.`);
    const { target, existing } = await locate(path);
    if (existing && !existing.isFile()) continue;
    if (role !== "--plot" && read.some((folder) => target.startsWith(folder + sep))) {
      throw invalidOption(`${role} is inside the input folder, where ${path} counts as a part. Choose another place.`);
    }
    const other = taken.get(target);
    // Only the labelled rows may replace the input. Whether they hold all of it shows when it is read.
    if (other && !(role === "--output" && other === "the input")) {
      throw invalidOption(`${role} and ${other} are the same file, ${path}. Choose another name.`);
    }
    taken.set(target, role);
  }
}

export async function replacesInput(output: string, inputs: readonly string[]): Promise<boolean> {
  return output !== "-" && (await Promise.all(inputs.map(resolved))).includes(await resolved(output));
}

function resolved(path: string): Promise<string> {
  return realpath(path).catch(() => path);
}

export function checkPlotName(path: string | undefined): void {
  if (path !== undefined && !/\.svg$/i.test(path)) throw invalidOption(`--plot writes SVG, so end ${path} in .svg.`);
}

/** A file that may have been asked for, and what writes it to a given path. */
export type Output = readonly [path: string | undefined, write: (path: string) => Promise<void>];

export async function writeOutputs(outputs: readonly Output[]): Promise<void> {
  const drafts: [draft: string, target: string][] = [];
  const streams: (() => Promise<void>)[] = [];
  for (const [path, write] of outputs) {
    if (path === undefined) continue;
    const place = path === "-" ? undefined : await locate(path);
    if (!place || (place.existing && !place.existing.isFile())) {
      streams.push(() => write(path));
      continue;
    }
    try {
      // Beside the target, because a rename is atomic only within one file system.
      const draft = join(scratchFolder(dirname(place.target)), basename(path));
      callPath(draft, path);
      await write(draft);
      if (place.existing) await chmod(draft, place.existing.mode);
      drafts.push([draft, place.target]);
    } catch (error) {
      throw fileError(error, "write", path);
    }
  }
  // A reader that leaves early is no failure, and must not cost the other files.
  for (const write of streams) {
    await write().catch((error) => {
      if (Object(Object(error).cause).code !== "EPIPE") throw error;
    });
  }
  // Synchronous, so that no signal is handled between two renames.
  for (const [draft, target] of drafts) renameSync(draft, target);
}
