import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";

const folders: string[] = [];

/** A private folder that is gone when the command ends. It is made synchronously, so that no signal finds it unlisted. */
export function scratchFolder(parent: string): string {
  const folder = mkdtempSync(join(parent, ".gkmeans-"));
  folders.push(folder);
  return folder;
}

export function removeScratch(): void {
  // A write that is under way may add a file while its folder is being emptied.
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}
