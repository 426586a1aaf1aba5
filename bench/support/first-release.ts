// The library as it was first released, which seeded with k-means++ and iterated on all centres whatever their number.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type * as Library from "generalized-kmeans";
import { CACHE } from "./python.js";

export const FIRST_RELEASE = "e4cb373";

/** Builds it from this repository's history, once. */
export function firstRelease(): Promise<Pick<typeof Library, "kmeans">> {
  const home = join(CACHE, FIRST_RELEASE);
  const entry = join(home, "dist/index.js");
  if (!existsSync(entry)) {
    mkdirSync(home, { recursive: true });
    const input = execFileSync("git", ["archive", FIRST_RELEASE], { maxBuffer: 2 ** 28 });
    execFileSync("tar", ["-x"], { cwd: home, input });
    execFileSync("npm", ["ci", "--silent"], { cwd: home, stdio: "inherit" });
  }
  return import(pathToFileURL(entry).href);
}
