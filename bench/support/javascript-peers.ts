import { execSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { PEERS } from "./python.js";

/** The URL of a file of one of the packages in bench/peers, which are installed on first use. */
export function peerFile(path: string): URL {
  if (!existsSync(join(PEERS, "node_modules"))) execSync("npm ci --ignore-scripts", { cwd: PEERS, stdio: "inherit" });
  return pathToFileURL(join(PEERS, "node_modules", path));
}
