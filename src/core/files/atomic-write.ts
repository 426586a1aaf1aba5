// Node's modules are looked up when they are needed, since the browser entry reaches this file through checkpoints.
import { fileError, ignoreMissing } from "./file-errors.js";

type Content = string | Uint8Array | AsyncIterable<Uint8Array | string>;

/** Writes a file whole or not at all: a failure leaves no partial file and keeps the old one. */
export async function writeAtomically(path: string | URL, data: Content): Promise<void> {
  const { access, constants, realpath, stat, writeFile } = process.getBuiltinModule("node:fs/promises");
  try {
    const existing = await stat(path).catch(ignoreMissing);
    // A pipe or a device must be written to, never replaced. A directory fails here with the right reason.
    if (existing && !existing.isFile()) return await writeFile(path, data);
    if (existing) await access(path, constants.W_OK);
    await replace(existing ? await realpath(path) : path, data, existing?.mode);
  } catch (error) {
    throw fileError(error, "write", path);
  }
}

async function replace(target: string | URL, data: Content, mode: number | undefined): Promise<void> {
  const { open, rename, rm, writeFile } = process.getBuiltinModule("node:fs/promises");
  const { dirname, join } = process.getBuiltinModule("node:path");
  // Beside the target, because a rename is atomic only within one file system.
  const name = `.${crypto.randomUUID()}.tmp`;
  const temporary = typeof target === "string" ? join(dirname(target), name) : new URL(name, target);
  const file = await open(temporary, "wx", mode);
  try {
    try {
      if (mode !== undefined) await file.chmod(mode);
      await writeFile(file, data);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
}
